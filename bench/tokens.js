// Input tokens, counted in the requests that reach the scripted model. docs/tokens.md has the method.
import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { Rig, range } from "../test/support/rig.js";
import { atOnce, bash, byTurn, edit, read, search, submit, write } from "../test/support/script.js";
import { PI, WAGGLE } from "./peers.js";
import { atLeast, atMost, within } from "./report.js";
import { Cache } from "./tokens/cache.js";
import { FAULT, FILES, sourcesIn, TASK, TEST_COMMAND } from "./tokens/project.js";
import { sum, tokensIn } from "./tokens/prompt.js";
import { withTrials } from "./trial.js";

const MODELS = { Anthropic: "anthropic/scripted", OpenAI: "openai/scripted" };
const FIELDS = ["security", "qa", "performance", "concurrency", "integration", "api", "db"];
const REVIEWERS = ["reviewer", ...FIELDS.map((field) => `${field}-reviewer`)];
/** How long a provider takes to read a reviewer's first request. */
const FIRST_TOKEN_MS = 3000;

const TRIAGE = submit({ complexity: "trivial", kind: "bug", inScope: true, reason: "One line.", questions: [] });
const MENDING = edit(FAULT.path, FAULT.wrong, FAULT.right);

export async function measure() {
  const bench = { script: undefined };
  bench.rig = await Rig.open(FILES, (request) => bench.script(request));
  Object.assign(bench.rig.env, { ANTHROPIC_API_KEY: "dummy", ANTHROPIC_BASE_URL: bench.rig.model.url });
  try {
    return [await smallTask(), await longAgent(bench), ...(await reviews(bench))];
  } finally {
    await bench.rig.close();
  }
}

function smallTask() {
  const { path, wrong, right } = FAULT;
  const script = (request, { read, edit, bash, end }) =>
    request.role === "triager"
      ? TRIAGE
      : byTurn(read(path), edit(path, wrong, right), bash(TEST_COMMAND), end())(request);
  return withTrials([WAGGLE, PI], FILES, script, async (trials) => {
    const samples = {};
    for (const trial of trials) {
      const { requests } = await trial.run(TASK, []);
      assert.match(requests.at(-1).news, /pass 3\b/, `${trial.name} did not mend the fault`);
      samples[trial.name] = [sum(requests.map(tokensIn))];
    }
    const targets = [within(1.25, samples, WAGGLE.name, [PI.name])];
    return { measure: "Input tokens for a small task under auto", unit: "tokens", samples, targets };
  });
}

async function longAgent(bench) {
  const paths = sourcesIn("lib/").map(([path]) => path);
  const exploring = range(9).flatMap((n) => [
    search("import", { path: paths[n * 10] }),
    read(paths[n * 10 + 1]),
    n % 3 ? bash(TEST_COMMAND) : atOnce(...paths.slice(n * 10 + 2, n * 10 + 5).map((path) => read(path))),
  ]);
  const samples = {};
  for (const [provider, model] of Object.entries(MODELS)) {
    const counts = await run(bench, model, [], byTurn(...exploring, MENDING, bash(TEST_COMMAND)));
    assert.equal(counts.length, 30);
    samples[provider] = [(100 * sum(counts.map(({ cached }) => cached))) / sum(counts.map(({ input }) => input))];
  }
  const targets = Object.entries(samples).map(([provider, [share]]) => atLeast(90, share, provider));
  return { measure: "Input tokens that a cache would serve, over 30 turns", unit: "%", samples, targets };
}

/** The change adds about 300 lines. Each reviewer reads a file, and then submits. */
async function reviews(bench) {
  const added = sourcesIn("lib/terminate/").map(([path, text]) => write(path.replace("terminate", "stop"), text));
  const implementer = byTurn(atOnce(MENDING, ...added));
  const reviewer = byTurn(read(FAULT.path), submit({ findings: [] }));
  const script = (request) => (request.role === "implementer" ? implementer : reviewer)(request);
  const [opening, whole] = [{}, {}];
  for (const [provider, model] of Object.entries(MODELS)) {
    for (const [name, roles] of Object.entries({ one: REVIEWERS.slice(0, 1), eight: REVIEWERS })) {
      const flags = [...roles.flatMap((role) => ["--with", role]), ...(name === "one" ? ["--skip", REVIEWERS[1]] : [])];
      const counts = (await run(bench, model, flags, script)).filter(({ role }) => role !== "implementer");
      assert.deepEqual(new Set(counts.map(({ role }) => role)), new Set(roles));
      const paid = (some) => [sum(some.map(({ input, cached }) => input - cached))];
      opening[`${provider}, ${name}`] = paid(counts.filter(({ turn }) => turn === 0));
      whole[`${provider}, ${name}`] = paid(counts);
    }
  }
  const ratioOf = (samples, provider) => samples[`${provider}, eight`][0] / samples[`${provider}, one`][0];
  const providers = Object.keys(MODELS);
  return [
    {
      measure: "Input tokens that reviewers pay in full to read one diff",
      unit: "tokens",
      samples: opening,
      targets: providers.map((provider) => atMost(2, ratioOf(opening, provider), `${provider}, eight against one`)),
    },
    {
      measure: "Eight against one when each then reads a file, which no cache can share",
      unit: "times",
      samples: Object.fromEntries(providers.map((provider) => [provider, [ratioOf(whole, provider)]])),
    },
  ];
}

/** Runs the task against an empty cache, and returns what was counted for each request. */
async function run(bench, model, flags, script) {
  const [cache, counts] = [new Cache(), []];
  bench.script = (request) => {
    const { role, turn } = request;
    const { input, cached, write } = cache.look(request);
    counts.push({ role, turn, input, cached });
    // Responses acknowledges a request at once, long before it has read it.
    const early = request.format === "responses" ? 1 : 0;
    async function* frames(all) {
      yield* all.slice(0, early);
      if (turn === 0 && REVIEWERS.includes(role)) await sleep(FIRST_TOKEN_MS);
      write();
      yield* all.slice(early);
    }
    return { ...script(request), frames };
  };
  const { status, reason } = await bench.rig.json(["run", TASK, "--pipeline", "fast", "--model", model, ...flags]);
  assert.equal(status, "done", reason?.message);
  return counts;
}
