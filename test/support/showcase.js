// A small shop, and a scripted swarm that adds rate limits to it and stops in mid-review: the README's picture.
import { setTimeout as sleep } from "node:timers/promises";
import { config } from "./projects.js";
import { bash, read, search, submit, write } from "./script.js";
import { finding, findings, plan, result, scores } from "./team.js";

export const TASK = `Rate-limit the public API by key

Each API key gets a token bucket. A request over the limit gets 429 with Retry-After, and limits are set by plan.`;

export const PRICES = { "openai-chat/scripted": { input: 3, cachedInput: 0.3, output: 15 } };

export const SHOP = {
  "src/server.js": "exports.handle = (request) => ({ status: 200, body: request.path });\n",
  "test/server.test.js": `const { handle } = require("../src/server.js");
require("node:test")("serves", () => require("node:assert").equal(handle({ path: "/" }).status, 200));
`,
  "waggle.yaml": config([{ name: "lint", run: "node --check src/server.js" }, { run: "node --test" }], {
    setup: undefined,
  }),
};

const COMPONENTS = {
  bucket: {
    title: "Token bucket for each key",
    seconds: 9,
    code: `const buckets = new Map();

exports.take = (key, perMinute, now = Date.now()) => {
  const bucket = buckets.get(key) ?? { tokens: perMinute, at: now };
  const tokens = Math.min(perMinute, bucket.tokens + ((now - bucket.at) * perMinute) / 60000);
  buckets.set(key, { tokens: tokens >= 1 ? tokens - 1 : tokens, at: now });
  return tokens >= 1 ? 0 : Math.ceil(((1 - tokens) * 60) / perMinute);
};
`,
  },
  headers: {
    title: "Retry-After and 429 body",
    seconds: 6,
    code: 'exports.refusal = (seconds) => ({ status: 429, headers: { "retry-after": seconds } });\n',
  },
  plans: { title: "Limits by plan", seconds: 4, code: "exports.perMinute = { free: 60, team: 600 };\n" },
  limiter: {
    title: "Refuse requests over the limit",
    dependsOn: ["bucket", "plans", "headers"],
    seconds: 7,
    code: `const { take } = require("./bucket.js");
const { refusal } = require("./headers.js");
const { perMinute } = require("./plans.js");

exports.limited = (handle) => (request) => {
  const wait = take(request.key, perMinute[request.plan]);
  return wait ? refusal(wait) : handle(request);
};
`,
  },
  usage: {
    title: "Endpoint for a key's limit",
    dependsOn: ["plans"],
    seconds: 5,
    code: 'exports.usage = ({ plan }) => ({ perMinute: require("./plans.js").perMinute[plan] });\n',
  },
};

const PLAN = plan(
  Object.entries(COMPONENTS).map(([id, { title, dependsOn = [] }]) => ({
    ...{ id, title, dependsOn },
    ...{ files: [`src/${id}.js`], steps: [`Write src/${id}.js`] },
  })),
  {
    summary: "A token bucket for each key, sized by its plan, in front of the handler.",
    criteria: ["A request over the limit gets 429 with Retry-After", "One key's traffic never limits another"],
  },
);

const LEAK = finding("Buckets of unknown keys are never evicted", {
  detail: "Any caller can add an entry by making up a key, so the map grows without bound.",
  ...{ file: "src/bucket.js", line: 6 },
});

const NEVER = new Promise(() => {});

/** Each role's turns, and the seconds that they take together. */
function turnsOf({ role, agent }) {
  const id = agent.split("-").at(-1);
  const look = { text: "I will see how requests are handled today.", ...read("src/server.js") };
  if (role === "architect") return [6, look, search("handle"), PLAN];
  if (role === "plan-critic") return [2, scores(5)];
  if (role === "reviewer") return [4, read("src/limiter.js"), findings()];
  if (role === "security-reviewer") return [6, read("src/bucket.js"), findings(LEAK)];
  if (role === "fixer") return [3, { text: "The map needs a bound.", ...read("src/bucket.js") }, NEVER];
  if (role.endsWith("reviewer")) return [3, findings()];
  if (role !== "implementer") return [2, result({ notes: "Requests enter through src/server.js.", summary: "Done." })];
  const { seconds, code, title } = COMPONENTS[id];
  return [seconds, look, write(`src/${id}.js`, code), bash("node --test"), submit({ summary: `${title}.` })];
}

export async function showcaseReply(request) {
  const [seconds, ...turns] = turnsOf(request);
  await sleep((seconds * 1000) / turns.length);
  const input = (request.role === "architect" ? 21_000 : 9000) + request.turn * 2400 + seconds * 700;
  const usage = { input, cached: request.turn ? input - 3100 : 0, output: 300 + seconds * 110 };
  return { ...(await (turns[request.turn] ?? submit())), usage };
}
