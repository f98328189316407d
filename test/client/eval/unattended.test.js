import { expect, test } from "vitest";
import { hasOwnEnd } from "../../../client/eval/unattended.ts";

test.each([
  ["its own dollars", { usd: 10, calls: 20 }, { knownUsd: 10, calls: 5 }, true],
  ["its own calls", { usd: 2, calls: 20 }, { knownUsd: 1, calls: 18 }, true],
  ["the eval's dollars, near its own last call", { usd: 2, calls: 20 }, { knownUsd: 2, calls: 18 }, false],
  ["the eval's calls", { usd: 10, calls: 18 }, { knownUsd: 1, calls: 18 }, false],
  ["the fleet's budget", { usd: 10, calls: 20 }, { knownUsd: 1, calls: 5 }, false],
])("whether a run that has spent %s is judged", (_, limits, usage, isJudged) => {
  const state = { status: "failed", reason: { code: "budget" }, settings: { limits }, agents: { a: {}, b: {}, c: {} } };
  expect(hasOwnEnd({ state, usage }, { usd: 10, calls: 20 })).toBe(isJudged);
});
