// Many runs on workers of a chosen size, started through the library so that they begin together.
import { createRequire } from "node:module";
import { setTimeout as sleep } from "node:timers/promises";
import { until } from "../test/support/processes.js";
import { range } from "../test/support/rig.js";
import { WAGGLE } from "./peers.js";
import { EDITED, lineFor } from "./trial.js";

const { connect } = createRequire(import.meta.url)("../dist/library.js");

export const REPLY_MS = 1000;

/** Five replies. Each run's change is its own, so that none is given another's checks. */
export async function smallTask({ turn, run }) {
  await sleep(REPLY_MS);
  const steps = [WAGGLE.bash("ls src"), WAGGLE.read(EDITED), WAGGLE.edit(EDITED, lineFor(0), lineFor(`"${run}"`))];
  return [...steps, WAGGLE.bash(`cat ${EDITED}`)][turn] ?? WAGGLE.end();
}

/** Gives `work` the library, on servers that have no worker yet. */
export async function withLibrary(rig, work) {
  const stack = await rig.servers();
  const unset = Object.fromEntries(Object.keys(process.env).map((name) => [name, undefined]));
  const waggle = await connect({ cwd: rig.repo.path, env: { ...unset, ...rig.env, ...rig.cluster } });
  try {
    return await work(waggle, stack);
  } finally {
    await waggle.close();
  }
}

export async function addWorker(rig, name, slots) {
  const worker = rig.worker(name, "--slots", `${slots}`);
  await until(`the worker ${name}`, () => /ready/i.test(worker.log));
  return worker;
}

/** How long each run took, from its start to its verified branch. */
export function runAtOnce(waggle, count) {
  const timeOne = async () => {
    const began = performance.now();
    const { id } = await waggle.startRun({ task: "Change a number", pipeline: "fast" });
    const { verified, reason } = await waggle.awaitRun({ run: id });
    if (!verified) throw new Error(`${id} was not verified: ${reason?.message}`);
    return performance.now() - began;
  };
  return Promise.all(range(count).map(timeOne));
}
