// Whether many runs at once cost more than their share of the processor.
import { cpus } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { median } from "../test/support/rig.js";
import { addWorker, runAtOnce, smallTask, withLibrary } from "./crew.js";
import { WAGGLE } from "./peers.js";
import { atMost } from "./report.js";
import { rounds, sources, withTrials } from "./trial.js";

const [FILES, CROWDS, IDLE_MS] = [500, [10, 100], 5000];

export function measure() {
  return withTrials([WAGGLE], sources(FILES), smallTask, ([{ rig }]) =>
    withLibrary(rig, async (waggle) => {
      await addWorker(rig, "worker", CROWDS.at(-1));
      await runAtOnce(waggle, 1);
      const idleShare = await idleBusyShare();
      const alone = await rounds(() => crowdOf(waggle, 1, idleShare));
      const [timeAlone, cpuAlone] = [alone.flatMap(({ times }) => times), alone.map(({ cpuMs }) => cpuMs)];
      const [times, cpu, targets] = [{ "1 run": timeAlone }, { "1 run": cpuAlone }, []];
      for (const count of CROWDS) {
        const [name, crowd] = [`${count} at once`, await crowdOf(waggle, count, idleShare)];
        [times[name], cpu[name]] = [crowd.times, [crowd.cpuMs]];
        const loadMs = ((count - 1) * median(cpuAlone)) / cpus().length;
        const what = `the slowest of ${name}, against a lone run's time plus the others' processor time for each core`;
        targets.push(atMost(1, Math.max(...crowd.times) / (median(timeAlone) + loadMs), what));
      }
      return [
        { measure: "A run with five replies of 1 s; all were verified", unit: "ms", samples: times, targets },
        {
          measure: "The whole machine's processor time for each of them, less what it takes when idle",
          unit: "ms",
          samples: cpu,
        },
      ];
    }),
  );
}

/** The cores that are busy with no run at all. */
async function idleBusyShare() {
  const before = busyMs();
  await sleep(IDLE_MS);
  return (busyMs() - before) / IDLE_MS;
}

async function crowdOf(waggle, count, idleShare) {
  const before = busyMs();
  const times = await runAtOnce(waggle, count);
  return { times, cpuMs: (busyMs() - before - idleShare * Math.max(...times)) / count };
}

function busyMs() {
  return cpus().reduce((sum, { times: { user, nice, sys, irq } }) => sum + user + nice + sys + irq, 0);
}
