import { expect, test } from "vitest";
import { parseTasks } from "../../../infra/config/task-file.ts";

const textsOf = (text, file = "backlog.txt") => parseTasks(text, file).tasks.map(({ task }) => task);
const [A, B] = ["Add a café", "Fix #12: the crash"];

test.each([
  ["plain lines", `${A}\n${B}`],
  ["blank lines and stray spaces", `\n\n  ${A}\u00a0\n\n\t\n${B}  \n\n\x1a`],
  ["bullets of every kind", `• ${A}\n+ ${B}\n-\n`],
  ["numbers", `1. ${A}\n2) ${B}`],
  ["checkboxes", `- [ ] ${A}\n- [x] Done\n* [X] Done too\n☑ And this\n- ~~Dropped~~\n[] ${B}\n- [ ]`],
  ["Markdown headings and rules", `# Backlog\n\n## Now\n- ${A}\n\n---\n\n**Later**\n<!-- a\nnote -->\n- ${B}`],
  ["an underlined heading", `Release 2\n=========\n${A}\n${B}`],
  ["a heading with a colon", `For Monday:\n  - ${A}\nFor Friday:\n  - ${B}`],
  ["a plain title", `Sprint 12 backlog\n${A}\n${B}`],
  ["an introduction above a list", `Widgets\nWhat we owe by June.\n\n- ${A}\n- ${B}`],
  ["front matter", `---\ntitle: Work\n---\n${A}\n${B}`],
  ["a title with a date", `Tasks - 2026-03-01\n${A}\n${B}`],
  ["a section of what is done", `## ✅ Done\n- Old\n- [ ] ${A}\n\nCompleted\n---------\n- Older\n\n## Next\n- ${B}`],
  ["some bullets only", `${A}\n- ${B}`],
  ["an open task under a ticked one", `- [x] Start\n  how it went\n  - [ ] ${A}\n- [ ] ${B}`],
  ["colours from a terminal", `\x1b[32m- ${A}\x1b[0m\n${B}`],
  ["YAML from a web page", `\`\`\`yaml\ntasks:\n\u00a0\u00a0-\u00a0task:\u00a0${A}\n  - task: "${B}"\n\`\`\`\n`],
  ["YAML under another name", `tasks:\n  - task: ${A}\n  - task: "${B}"`],
])("a list gives the same tasks with %s", (_, text) => {
  expect(textsOf(text)).toEqual([A, B]);
});

test("what only looks like a mark stays in its task", () => {
  const lines = [
    "#12 crashes",
    "[x](https://example.com) is a dead link",
    "-1 is no index",
    "2.5 seconds is too slow",
    "Sort tasks",
    "*.log is to be ignored",
  ];
  expect(textsOf(lines.join("\n"))).toEqual(lines);
});

test.each([
  "Task 1: add a store",
  "Task 1 - add a store",
  "TODO - add a store",
  "Todo format the dates",
  "Tasks of a user: list them",
])("%j on top is a task, and no title", (line) => expect(textsOf(`${line}\n${B}`)).toEqual([line, B]));

test("a block of code under an item is part of its task, and a list in such a block is a list", () => {
  const code = "```py\ndef f():\n    # why\n- x\n```";
  expect(textsOf(`- Mend this:\n${code}\n- [x] Old\n${code}\n- ${B}`)).toEqual([`Mend this:\n${code}`, B]);
  expect(textsOf(`\`\`\`\n- ${A}\n\`\`\`\n\`\`\`\n- ${B}\n\`\`\``)).toEqual([A, B]);
});

test("each row of a table is a task, and its head is none", () => {
  expect(textsOf("| Task | Size |\n| --- | :-: |\n| Add export | S |\n")).toEqual(["| Add export | S |"]);
});

test("what is indented under an item belongs to it, and what was passed over is said", () => {
  const { tasks, notes } = parseTasks(
    "To do\n- Add export\n  as CSV\n  - with a header\n  - [x] a button\n- [x] Old\n- Next",
    "list",
  );
  expect(tasks.map(({ id, task }) => [id, task])).toEqual([
    ["1", "Add export\nas CSV\n- with a header"],
    ["2", "Next"],
  ]);
  expect(notes.join("\n")).toMatch(/heading: "To do".*done.*1 task/s);
});

test("YAML takes numbers as ids, a single dependency, plain texts, and a dependency that is done", () => {
  const text =
    "- { id: 1, task: One, done: true }\n- { id: 2, task: Two, dependsOn: 1 } # a comment\n- Three\n- { task: Four, dependsOn: [2, 3], pipeline: fast }";
  expect(parseTasks(text, "b.yml").tasks).toEqual([
    { id: "2", task: "Two", dependsOn: [] },
    { id: "3", task: "Three", dependsOn: [] },
    { id: "4", task: "Four", dependsOn: ["2", "3"], pipeline: "fast" },
  ]);
});

test.each([
  ["tasks:\n  - id: a\n    task: Fix #12", /b.yaml:3: YAML would drop/],
  ["tasks:\n  - Fix #12", /b.yaml:2: YAML would drop/],
  ["tasks:\n  - task: A\n    depends_on: [b]", /b.yaml:3: unknown key "depends_on". Did you mean "dependsOn"/],
  ["tasks:\n  - id: a", /b.yaml:2: tasks.0.task: expected the task in words/],
  ["tasks:\n\t- task: A", /b.yaml:2: this is not valid YAML/],
  ["tasks:", /has no task/],
  ["- { task: A, done: true }", /marked as done/],
])("the fault in %j is named", (text, message) => {
  expect(() => parseTasks(text, "b.yaml")).toThrow(message);
});
