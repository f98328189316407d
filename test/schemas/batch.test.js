import fc from "fast-check";
import { expect, test } from "vitest";
import { dependantsOf, dueTasks, foundationOf, having, MOST_MISHAPS, reopened } from "../../schemas/batch/progress.ts";
import { freshBatch, MOST_TASKS, taskFaults } from "../../schemas/batch/rules.ts";
import { totalOf, withChild } from "../../schemas/spend.ts";
import { NO_USAGE } from "../../schemas/usage.ts";

const tasksOf = (needs) => Object.entries(needs).map(([id, dependsOn]) => ({ id, task: id, dependsOn }));
const chain = (length) =>
  Array.from({ length }, (_, index) => ({ id: `t${index}`, dependsOn: index < length - 1 ? [`t${index + 1}`] : [] }));

test("faults name their tasks, and a cycle only those that are in it", () => {
  expect(taskFaults(tasksOf({ z: ["a"], a: ["b"], b: ["c"], c: ["a"], d: [] }))).toEqual([
    "The dependencies form a cycle: a needs b needs c needs a.",
  ]);
  expect(taskFaults(tasksOf({ a: ["a"] }))[0]).toMatch("a needs a");
  expect(taskFaults([...tasksOf({ a: ["x"] }), ...tasksOf({ a: [] })]).join()).toMatch(
    /Two tasks have the id "a".*unknown id "x"/,
  );
  expect(taskFaults(chain(MOST_TASKS))).toEqual([]);
  expect(taskFaults(chain(MOST_TASKS + 1))[0]).toMatch("Split it");
  expect(foundationOf(freshBatch("", chain(MOST_TASKS), {}), 0)).toHaveLength(MOST_TASKS - 1);
});

test("whatever fails, a task starts only after its dependencies, within the bound, and only dependants are blocked", () => {
  const graph = fc.array(fc.record({ needs: fc.array(fc.nat(), { maxLength: 3 }), fails: fc.boolean() }), {
    minLength: 1,
    maxLength: 20,
  });
  const play = (nodes, parallel) => {
    const tasks = nodes.map(({ needs }, index) => ({
      id: `t${index}`,
      dependsOn: index ? needs.map((it) => `t${it % index}`) : [],
    }));
    const batch = freshBatch("", tasks, { parallel });
    for (;;) {
      for (const index of dueTasks(batch)) batch.tasks[index].status = "running";
      const running = having(batch, "running");
      expect(running.length).toBeLessThanOrEqual(parallel);
      const index = running.at(-1);
      if (index === undefined) break;
      expect(foundationOf(batch, index).filter((it) => batch.tasks[it].status !== "merged")).toEqual([]);
      batch.tasks[index].status = nodes[index].fails ? "failed" : "merged";
      if (nodes[index].fails) for (const other of dependantsOf(batch, index)) batch.tasks[other].status = "blocked";
    }
    const due = (_, index) =>
      foundationOf(batch, index).some((it) => nodes[it].fails) ? "blocked" : nodes[index].fails ? "failed" : "merged";
    expect(batch.tasks.map(({ status }) => status)).toEqual(nodes.map(due));
  };
  fc.assert(fc.property(graph, fc.integer({ min: 1, max: 5 }), play), { seed: 8 });
});

test("a resume gives setbacks another go only if the batch had given up", () => {
  const after = (statuses, mishaps = 0) =>
    reopened({ tasks: statuses.map((status) => ({ status })), round: 0, mishaps }).tasks.map(({ status }) => status);
  expect(after(["merged", "failed", "running"], MOST_MISHAPS - 1)).toEqual(["merged", "failed", "pending"]);
  expect(after(["merged", "failed", "running"], MOST_MISHAPS)).toEqual(["merged", "pending", "pending"]);
  expect(after(["merged", "left-out", "blocked"])).toEqual(["merged", "pending", "pending"]);
});

test("a run counts once in its batch's spend, and a late write never lowers it", () => {
  const spent = (calls) => ({ agents: { one: { usage: { ...NO_USAGE, calls }, asking: false } } });
  expect(totalOf([3, 5, 5, 4].reduce((batch, calls) => withChild(batch, "child", spent(calls)), spent(1))).calls).toBe(
    6,
  );
});
