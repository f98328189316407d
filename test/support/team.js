// Words for scripting a whole team.
import { until } from "./processes.js";
import { PLAIN } from "./projects.js";
import { byTurn, submit, write } from "./script.js";

export const FEATURE = "Add the modules";

export const result = (args) => ({ calls: [{ name: "submit", args }] });
export const send = (body, to) => ({ calls: [{ name: "send", args: { body, to } }] });
export const findings = (...list) => result({ findings: list });

export const finding = (title, more) => ({
  title,
  detail: `In detail: ${title}.`,
  severity: "high",
  kind: "code",
  ...more,
});

export const triage = (complexity, more) => () =>
  result({ complexity, kind: "feature", inScope: true, reason: "So it seems.", questions: [], ...more });

export const scores = (score, ...list) =>
  result({
    scores: { assumptions: score, scope: score, reuse: score, minimalism: score, uncertainty: score },
    findings: list,
  });

/** A component is its id, or an object with one. */
export function plan(components, more) {
  const whole = ({ id, ...rest }) => ({
    id,
    title: `Add ${id}`,
    files: [`${id}.js`],
    steps: [`Write ${id}.js`],
    dependsOn: [],
    ...rest,
  });
  return result({
    summary: "One module for each name.",
    criteria: ["Each module can be required"],
    components: components.map((each) => whole(typeof each === "string" ? { id: each } : each)),
    questions: [],
    ...more,
  });
}

export const diagnosis = (more) =>
  result({
    hypotheses: [
      { hypothesis: "It adds", experiment: "double(5) gave 7", verdict: "confirmed" },
      { hypothesis: "The test is wrong", experiment: "Read it", verdict: "ruled out" },
    ],
    rootCause: "double() in double.js adds two",
    chain: ["n + 2", "7 is not 10"],
    prevention: "Test more than one value.",
    ...more,
  });

const option = (title) => ({ title, description: `Use ${title}.`, tradeOffs: "Some.", costToReverse: "Low." });
export const DESIGN = result({
  title: "Where values live",
  context: "They have no home.",
  options: ["Modules", "One file", "A database"].map(option),
  recommendation: "It is the simplest.",
});

export const testOf = (name, body) => `require("node:test")("${name}", () => require("node:assert").ok(${body}));\n`;

/** These replies to a role's requests, whatever their agent and turn, and the last one ever after. */
export function inOrder(...replies) {
  return (request) => {
    const reply = replies.length > 1 ? replies.shift() : replies[0];
    return typeof reply === "function" ? reply(request) : reply;
  };
}

/** A fixer that makes these changes, and then gives every finding that it was shown this outcome. */
export function resolving(outcome, ...changes) {
  return byTurn(...changes, ({ text }) => {
    const ids = [...text.matchAll(/^(F\d+) \(/gm)].map(([, id]) => id);
    return submit({ resolutions: ids.map((id) => ({ finding: id, outcome, note: `It is ${outcome} now.` })) });
  });
}

export const componentOf = ({ agent }) => agent.split("-").at(-1);

export const CONTENT = {
  triager: triage("simple"),
  explorer: ({ agent }) => result({ notes: `Notes of ${agent}.` }),
  diagnostician: () => diagnosis(),
  designer: () => DESIGN,
  architect: () => plan(["alpha"]),
  "plan-critic": () => scores(5),
  implementer: byTurn((request) => write(`${componentOf(request)}.js`, "// A module.\n")),
  judge: () => result({ winner: 1, reason: "It is the first." }),
  fixer: () => submit({ resolutions: [] }),
};

/** A repository, and a team in which every role without a script is content and does the least. */
export function givenTeam(world, scripts = {}, files = PLAIN) {
  const repo = world.given(files);
  world.script({ ...CONTENT, ...scripts });
  return repo;
}

export const requestsOf = (world, name) => world.requests.filter(({ role, agent }) => role === name || agent === name);
export const toolsOf = ({ body }) => body.tools.map((tool) => tool.function.name);
export const rolesIn = (world) => [...new Set(world.requests.map(({ role }) => role))];
export const stagesOf = (run) => Object.fromEntries(run.stages.map(({ name, status }) => [name, status]));
export const outcomesOf = (run) => run.findings.map(({ id, status }) => `${id} ${status}`);
export const subjectsOf = (repo, run) =>
  repo.git("log", "--reverse", "--format=%s", `${run.base}..${run.branch}`).split("\n");

export const runAs = (world, pipeline, code, ...flags) =>
  world.json(["run", FEATURE, "--pipeline", pipeline, ...flags], code);

export async function messagesOf(world, run) {
  return (await world.text(["channel", "read", run.id, "--json"])).trim().split("\n").map(JSON.parse);
}

export const asked = (world, name, count = 1) =>
  until(`a request of ${name}`, () => requestsOf(world, name).length >= count);
