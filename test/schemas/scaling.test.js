import { expect, test } from "vitest";
import { workersFor } from "../../schemas/scaling.ts";

const backlog = (agents, chores = 0) => ({ agents, builds: 0, chores, ageMs: 0 });
const AMPLE = {
  ...{ cores: 64, freeBytes: 100, bytesPerWorker: 1, running: 2, usdLeft: Number.POSITIVE_INFINITY, usdPerRun: 2 },
  ...{ backlog: backlog(10_000), agents: 0, slots: 32, isBusy: false },
};

test.each([
  ["three quarters of the cores", {}, 48],
  ["one core", { cores: 1 }, 1],
  ["free memory, beside what the running workers have", { freeBytes: 5 }, 7],
  ["what is left of the day's budget", { usdLeft: 6 }, 3],
  ["a budget that is spent", { usdLeft: -1 }, 0],
  ["agents that wait and agents at work", { backlog: backlog(33), agents: 32 }, 3],
  ["a run that has not reached its first agent", { backlog: backlog(0, 1) }, 1],
  ["a check that is running", { backlog: backlog(0), isBusy: true }, 1],
  ["no demand", { backlog: backlog(0) }, 0],
])("the count is bounded by %s", (_, circumstances, count) => {
  expect(workersFor({ min: 0, max: 256 }, { ...AMPLE, ...circumstances })).toBe(count);
});

test("the minimum and the maximum beat the rest", () => {
  expect([workersFor({ min: 0, max: 4 }, AMPLE), workersFor({ min: 3, max: 4 }, { ...AMPLE, usdLeft: 0 })]).toEqual([
    4, 3,
  ]);
});
