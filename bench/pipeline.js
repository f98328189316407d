// How much of a `full` run is spent on neither a reply nor a check.
import { setTimeout as sleep } from "node:timers/promises";
import { bash, byTurn, write } from "../test/support/script.js";
import { CONTENT, componentOf, findings, plan } from "../test/support/team.js";
import { WAGGLE } from "./peers.js";
import { samplesOf, within } from "./report.js";
import { ROUNDS, rounds, sources, withTrials } from "./trial.js";

const [FILES, STEP_MS] = [500, 1000];
const COMPONENTS = ["alpha", "beta", "gamma", "delta", "epsilon", "zeta"];
const [RUN, PATH] = ["the run", "its critical path"];
const FLAGS = ["--pipeline", "full", "--with", "docs", "--yes"];

/** One after another. Every other agent and check can go beside one of these. */
const AGENTS_ON_PATH = [
  ...["designer", "architect", "plan-critic", "test-writer", "implementer-alpha", "reviewer-alpha"],
  ...["validator", "reviewer", "simplifier", "docs-writer", "docs-reviewer"],
];
const CHECKS_ON_PATH = ["accept", "a component", "verify", "validate", "simplify", "docs", "validate again"];

const check = `sleep ${STEP_MS / 1000}; for each in test/*.sh; do sh $each || exit; done`;
const CHECKED = {
  "waggle.yaml": JSON.stringify({ checks: [{ name: "test", run: check }] }),
  "test/old.test.sh": "true\n",
};

/** Each run writes its own name, so that none is given another's checks. */
const writing = (path, text = "") => byTurn(bash("ls"), ({ run }) => write(path, `${text}\n# ${run}\n`));
const WRITERS = {
  "test-writer": writing("test/all.test.sh", `ls ${COMPONENTS.map((id) => `${id}.js`).join(" ")}`),
  implementer: (request) => byTurn(bash("ls"), write(`${componentOf(request)}.js`, `// ${request.run}\n`))(request),
  validator: writing("test/blind.test.sh", "ls alpha.js"),
  simplifier: byTurn(bash("ls"), write("alpha.js", "// Simpler.\n")),
  "docs-writer": writing("README.md"),
};
const READERS = { ...CONTENT, architect: () => plan(COMPONENTS, { touches: ["api"] }) };

/** A writer looks, writes and submits. Any other role looks and submits. */
async function script(request) {
  await sleep(STEP_MS);
  if (WRITERS[request.role]) return WRITERS[request.role](request);
  if (request.turn === 0 && request.tools.includes("bash")) return bash("ls");
  return READERS[request.role]?.(request) ?? findings();
}

export function measure() {
  return withTrials([WAGGLE], { ...sources(FILES), ...CHECKED }, script, async ([trial]) => {
    // The check takes no processor, so each component's can have a slot whatever the number of cores.
    trial.rig.configure({ pools: { default: { buildSlots: COMPONENTS.length } } });
    const round = async () => {
      const { began, ended, requests } = await trial.run("Add the modules", FLAGS);
      return { [RUN]: ended - began, [PATH]: (repliesOnPath(requests) + CHECKS_ON_PATH.length) * STEP_MS };
    };
    const samples = samplesOf(await rounds(round, Math.ceil(ROUNDS / 2)));
    const measure = `The full pipeline with ${COMPONENTS.length} components and as many build slots; replies and checks take 1 s`;
    return [{ measure, unit: "ms", samples, targets: [within(1.15, samples, RUN, [PATH])] }];
  });
}

/** What explorers have found is remembered, so only the first run of a repository has any. */
function repliesOnPath(requests) {
  const repliesOf = (name) => requests.filter(({ agent }) => agent === name).length;
  const missing = [...AGENTS_ON_PATH, ...COMPONENTS.map((id) => `implementer-${id}`)].find((name) => !repliesOf(name));
  if (missing) throw new Error(`The run had no ${missing}.`);
  const explorer = requests.find(({ role }) => role === "explorer")?.agent;
  return [explorer, ...AGENTS_ON_PATH].reduce((sum, name) => sum + repliesOf(name), 0);
}
