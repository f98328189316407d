// How much of a `full` run is spent on neither a reply nor a check.
import { execFileSync } from "node:child_process";
import { mkdirSync, openSync } from "node:fs";
import { Socket } from "node:net";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { bash, byTurn, write } from "../test/support/script.js";
import { CONTENT, componentOf, findings, plan } from "../test/support/team.js";
import { WAGGLE } from "./peers.js";
import { samplesOf, within } from "./report.js";
import { ROUNDS, rounds, sources, withTrials } from "./trial.js";

const [FILES, STEP_MS] = [500, 1000];
const COMPONENTS = ["alpha", "beta", "gamma", "delta", "epsilon", "zeta"];
const [RUN, PATH] = ["the run", "its critical path"];

/** Each run writes its own name, so that none is given another's checks. */
const writing = (path, text = "") => byTurn(bash("ls"), ({ run }) => write(path, `${text}\n# ${run}\n`));
const WRITERS = {
  "test-writer": writing("test/all.test.sh", `ls ${COMPONENTS.map((id) => `${id}.js`).join(" ")}`),
  implementer: (request) => byTurn(bash("ls"), write(`${componentOf(request)}.js`, `// ${request.run}\n`))(request),
  validator: writing("test/blind.test.sh", "ls alpha.js"),
  simplifier: byTurn(bash("ls"), write("alpha.js", "// Simpler.\n")),
  "docs-writer": writing("README.md"),
};
const READERS = { ...CONTENT, architect: () => plan(COMPONENTS, { touches: ["api"], changesDocs: true }) };

/** A writer looks, writes and submits. Any other role looks and submits. */
async function script(request) {
  await sleep(STEP_MS);
  if (WRITERS[request.role]) return WRITERS[request.role](request);
  if (request.turn === 0 && request.tools.includes("bash")) return bash("ls");
  return READERS[request.role]?.(request) ?? findings();
}

export function measure() {
  return withTrials([WAGGLE], sources(FILES), script, async ([trial]) => {
    const checks = timeChecks(trial.rig);
    const round = async () => {
      checks.spans.length = 0;
      const { began, ended, requests } = await trial.run("Add the modules", ["--pipeline", "full", "--yes"]);
      const replies = requests.map(({ arrivedMs, answeredMs }) => [arrivedMs, answeredMs]);
      return { [RUN]: ended - began, [PATH]: longestChain([...replies, ...checks.spans]) };
    };
    const samples = samplesOf(await rounds(round, Math.ceil(ROUNDS / 2)).finally(checks.stop));
    const measure = `The full pipeline with ${COMPONENTS.length} components, whose replies and checks take 1 s`;
    return [{ measure, unit: "ms", samples, targets: [within(1.15, samples, RUN, [PATH])] }];
  });
}

/** Gives the repository a check that says, through a pipe, when it begins. */
function timeChecks(rig) {
  const folder = join(rig.root, "signals");
  const pipe = join(folder, "begun");
  mkdirSync(folder);
  execFileSync("mkfifo", [pipe]);
  // The check takes no processor, so each component's can have a slot whatever the number of cores.
  rig.configure({ sandboxReadable: [folder], pools: { default: { buildSlots: COMPONENTS.length } } });
  const run = `printf . > ${pipe}; sleep ${STEP_MS / 1000}; for each in test/*.sh; do sh $each || exit; done`;
  rig.repo.commit({ "waggle.yaml": JSON.stringify({ checks: [{ name: "test", run }] }), "test/old.test.sh": "true\n" });
  const [spans, socket] = [[], new Socket({ fd: openSync(pipe, "r+"), writable: false })];
  socket.on("data", () => spans.push([performance.now(), performance.now() + STEP_MS]));
  return { spans, stop: () => socket.destroy() };
}

/** The most time in spans of which each began after the last had ended. */
function longestChain(spans) {
  const chains = [];
  for (const [from, to] of spans.toSorted((a, b) => a[0] - b[0])) {
    const before = chains.filter(({ end }) => end <= from).map(({ length }) => length);
    chains.push({ end: to, length: Math.max(0, ...before) + to - from });
  }
  return Math.max(...chains.map(({ length }) => length));
}
