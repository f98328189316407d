import { expect, test } from "vitest";
import { readPlan } from "../../../schemas/plan/read-plan.ts";
import { itemsOfPlan } from "../../../schemas/plan/work-items.ts";
import { planDocument } from "../../../schemas/plan/write-plan.ts";

const planOf = (id, title) => ({
  ...{ summary: "", criteria: [] },
  components: [{ id, title, files: ["a.js"], steps: ["Write it"], dependsOn: [] }],
});
const identityOf = (task, plan) => itemsOfPlan(task, plan)[0].identity;

test("a component is the same issue once its plan has been through a file and an editor", () => {
  const [task, plan] = ["Add CSV\r\n\r\nUp to 10\u00a0MB.  \r\nQuote it.", planOf("csv", "Write rows")];
  const saved = planDocument(task, plan).replace(/ +$/gm, "").replace("Write rows", "Write all rows");
  const again = readPlan(saved, "plan.md", []);
  expect(identityOf(again.task, again.plan)).toEqual(identityOf(task, plan));
});

test("the first components of two plans that are headed alike are two issues", () => {
  expect(identityOf("Plan", planOf("1", "Parse CSV"))).not.toEqual(identityOf("Plan", planOf("1", "Add login")));
});
