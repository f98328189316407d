import { expect, test } from "vitest";
import { CREATE_VETS } from "../../activities/create/vets.ts";
import { milestonesAt, numbered, tasksOf } from "../../schemas/create/rules.ts";
import { feature } from "../support/creating.js";

test.each([
  [1, 5, []],
  [2, 8, [25]],
  [3, 8, [25]],
  [4, 8, [25, 50]],
  [5, 8, [25, 50]],
  [6, 8, [25, 50, 75]],
  [1, 1, [25, 50, 75]],
])("%i of %i features fill the quarters %j", (passing, total, percents) => {
  expect(milestonesAt(passing, total)).toEqual(percents.map((percent) => `milestone-${percent}`));
});

test("a feature that passes gets no task, and nothing waits for it", () => {
  const [first, ...rest] = numbered([feature("a"), feature("b"), feature("c", { dependsOn: [1, 2] })]);
  expect(tasksOf({ features: [{ ...first, passes: true }, ...rest] })).toMatchObject([
    { id: "feature-2", dependsOn: [], checks: [{ name: "feature-2", run: "grep -q known words/b" }] },
    { id: "feature-3", dependsOn: ["feature-2"] },
  ]);
});

test.each([
  [{ features: [feature("a", { dependsOn: [1] })] }, "cycle"],
  [{ features: [feature("a", { dependsOn: [2] })] }, 'unknown id "feature-2"'],
  [{ features: [feature("a", { probe: [{ see: "a" }] })] }, 'no "serve"'],
  [{ features: [feature("a", { check: undefined })], serve: "npm start" }, "needs a probe or a check"],
  [{ features: [feature("a")], checks: [{ name: "feature-1", run: "true" }] }, "needs the name"],
  [{ features: [feature("a")], checks: [{ name: "secrets", run: "true" }] }, "built-in check"],
])("a scaffold's fault goes back to the initializer: %#", (scaffold, fault) => {
  expect(CREATE_VETS.scaffold(scaffold)).toEqual([expect.stringContaining(fault)]);
});
