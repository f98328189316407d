// How much of a `full` run is spent on neither a reply nor a check.
import { setTimeout as sleep } from "node:timers/promises";
import { bash, byTurn, write } from "../test/support/script.js";
import { CONTENT, componentOf, findings, plan } from "../test/support/team.js";
import { WAGGLE } from "./peers.js";
import { samplesOf, within } from "./report.js";
import { ROUNDS, rounds, sources, withTrials } from "./trial.js";

const [FILES, STEP_MS] = [500, 1000];
const COMPONENTS = ["alpha", "beta", "gamma", "delta", "epsilon", "zeta"];
const [RUN, LEAST] = ["the run", "its critical path"];
const FLAGS = ["--pipeline", "full", "--with", "docs", "--yes"];

/** The critical path: each agent, and how many checks follow it. All other work can go beside one of these. */
const PATH = {
  ...{ designer: 0, architect: 0, "plan-critic": 0, "test-writer": 1, "implementer-alpha": 1, "reviewer-alpha": 1 },
  ...{ validator: 1, reviewer: 0, simplifier: 1, "docs-writer": 1, "docs-reviewer": 1 },
};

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
    // What explorers find in the first run is remembered, so the later ones have none.
    const runs = await rounds(() => trial.run("Add the modules", FLAGS), Math.ceil(ROUNDS / 2));
    const samples = samplesOf(runs.map((run) => ({ [RUN]: run.ended - run.began, [LEAST]: stepsOf(run) * STEP_MS })));
    const measure = `The full pipeline with ${COMPONENTS.length} components and as many build slots; replies and checks take 1 s`;
    return [
      { measure, unit: "ms", samples, targets: [within(1.15, samples, RUN, [LEAST])] },
      { measure: "Profile of the time beyond that path", unit: "ms", samples: samplesOf(runs.map(excessOf)) },
    ];
  });
}

function repliesOf({ requests }, name) {
  const own = requests.filter(({ agent }) => agent === name);
  if (own.length === 0) throw new Error(`The run had no ${name}.`);
  return own;
}

function stepsOf(run) {
  for (const id of COMPONENTS) repliesOf(run, `implementer-${id}`);
  return Object.entries(PATH).reduce((sum, [name, checks]) => sum + repliesOf(run, name).length + checks, 0);
}

/** From each agent's first request to the next one's, less its replies and checks. */
function excessOf(run) {
  const steps = Object.entries(PATH);
  const starts = [...steps.map(([name]) => repliesOf(run, name)[0].arrivedMs), run.ended];
  const excess = steps.map(([name, checks], index) => [
    `from the ${name}`,
    starts[index + 1] - starts[index] - (repliesOf(run, name).length + checks) * STEP_MS,
  ]);
  return { "before the first request": starts[0] - run.began, ...Object.fromEntries(excess) };
}
