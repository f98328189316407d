// What a second worker adds, when the first has no slot to spare.
import { addWorker, runAtOnce, smallTask, withLibrary } from "./crew.js";
import { WAGGLE } from "./peers.js";
import { atLeast } from "./report.js";
import { sources, withTrials } from "./trial.js";

const [FILES, SLOTS, RUNS] = [500, 2, 24];

export function measure() {
  return withTrials([WAGGLE], sources(FILES), smallTask, ([{ rig }]) =>
    withLibrary(rig, async (waggle) => {
      const samples = {};
      for (const [index, name] of ["one worker", "two workers"].entries()) {
        await addWorker(rig, `worker-${index}`, SLOTS);
        await runAtOnce(waggle, SLOTS * (index + 1));
        samples[name] = [(RUNS * 60_000) / Math.max(...(await runAtOnce(waggle, RUNS)))];
      }
      const [[one], [two]] = Object.values(samples);
      const measure = `${RUNS} runs with five replies of 1 s, on workers with ${SLOTS} slots and a disk of their own`;
      return [{ measure, unit: "runs a minute", samples, targets: [atLeast(1.8, two / one, "two against one")] }];
    }),
  );
}
