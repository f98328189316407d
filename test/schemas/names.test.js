import fc from "fast-check";
import { expect, test } from "vitest";
import { RUN_ID, runId } from "../../schemas/names.ts";

test.each([
  ["Fix the empty flag!", "fix-the-empty-flag-k3x9"],
  ["Ändere das Menü", "andere-das-menu-k3x9"],
  ["機能を追加", "task-k3x9"],
])("the id for %s", (task, id) => {
  expect(runId(task, "k3x9")).toBe(id);
});

test("any task gives an id that is fit for a branch, a subject and a key", () => {
  const property = fc.property(fc.string({ unit: "grapheme", size: "medium" }), (task) =>
    RUN_ID.test(runId(task, "k3x9")),
  );
  fc.assert(property, { seed: 1 });
});
