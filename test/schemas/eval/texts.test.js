import { expect, test } from "vitest";
import { taskText } from "../../../schemas/eval/task-text.ts";
import { describeWaste } from "../../../schemas/eval/waste.ts";

const PATCH =
  "--- a/page.js\n+++ b/page.js\n function pageCount(total, size) {\n-  return total / size;\n+  return Math.ceil(safeTotal(total, minPages) / size);\n";
const TEST_PATCH = "+assert.equal(pageCount(3, 2, { minPages: 1 }), 2);\n";

test.each([
  ["The last page is lost (#12)\n\nSee 3f2a9c1d.\n\nSigned-off-by: Nobody", "The last page is lost"],
  [
    "Fix pageCount for odd totals\n\nIt gave 1.5\nfor 3 items. It should honour minPages.",
    "Fix pageCount for odd totals\n\nIt gave 1.5 for 3 items. It should honour minPages.",
  ],
  [
    "Use Math.ceil\n\nThe last page was lost. It should call safeTotal. It was fixed by rounding up.",
    "The last page was lost.",
  ],
  [
    "The last page is lost\n\n```js\nreturn anything;\n```\n    return indented;\n+return added;",
    "The last page is lost",
  ],
  ["Round up instead of down", ""],
  ["Return Math.ceil(x) for pages", ""],
  ["wip", ""],
])("the task text of %j", (message, text) => {
  expect(taskText(message, PATCH, TEST_PATCH)).toBe(text);
});

test("waste is counted by role and kind, and a call is no repeat after a change", () => {
  const turn = (name, result) => [
    { type: "reply", reply: { calls: [{ id: "1", name, args: {} }] } },
    { type: "result", callId: "1", text: "", isError: false, ...result },
  ];
  const useful = [...turn("bash"), ...turn("edit", { snapshot: "abc" }), ...turn("bash")];
  expect(describeWaste([{ agents: [{ role: "fixer", journal: useful }] }])).toBe("");
  const journal = [...useful, ...turn("bash", { text: "bash: rg: command not found" }), { type: "round", round: 2 }];
  expect(describeWaste([{ setback: "failed", agents: [{ role: "fixer", journal }] }]).split("\n")).toEqual([
    ...["Turns in 1 run: fixer 4.", "", "Runs that went wrong:", "- 1 × failed", "", "Wasted turns:"],
    "- 1 × fixer repeated a call of bash with no file changed",
    '- 1 × fixer ran something that is not installed, such as "rg: command not found"',
    "- 1 × fixer had its work sent back",
  ]);
});
