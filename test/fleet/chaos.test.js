import { expect, test } from "vitest";
import { chaos } from "../support/chaos.js";

test("runs that go on while workers and servers are killed at random end with the right trees", async () => {
  const { runs, journaled, kills, faults } = await chaos({
    runs: 6,
    kills: 4,
    seed: 1,
    workers: 2,
    atOnce: 6,
    gapMs: 3000,
  });
  expect(faults).toEqual({
    ...{ lost: [], wrongTrees: [], journaledAndAskedAgain: [] },
    ...{ miscounted: 0, refusedByTheModel: [], processesLeft: [] },
  });
  expect([runs >= 6, journaled >= 5 * runs, kills.filter(({ wasAlive }) => wasAlive).length]).toEqual([true, true, 4]);
}, 400_000);
