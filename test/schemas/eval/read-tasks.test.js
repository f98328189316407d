import { expect, test } from "vitest";
import { readableText } from "../../../schemas/encoding.ts";
import { readTasks } from "../../../schemas/eval/read-tasks.ts";

const task = (id, more) => ({
  ...{ instance_id: id, repo: "o/r", base_commit: "abc", problem_statement: 'Mend "}" and \\', test_patch: "a\r\n" },
  ...{ FAIL_TO_PASS: ["t"], ...more },
});
const line = (id, more) => JSON.stringify(task(id, more));
const read = (bytes) => readTasks(readableText(Buffer.from(bytes)), "f").map((each) => each.task);

test.each([
  ["JSON Lines with no last line break", `${line("a")}\n${line("b")}`],
  ["a mark, CRLF, blank lines and comments", `\ufeff# mine\r\n${line("a")}\r\n\r\n  \r\n${line("b")}\r\n// end`],
  ["UTF-16", Buffer.from(`\ufeff${line("a")}\r\n${line("b")}\r\n`, "utf16le")],
  ["two marked files, joined", `\ufeff${line("a")}\n\ufeff${line("b")}\n`],
  ["an indented array", JSON.stringify([task("a"), task("b")], null, 2)],
  [
    "lists in strings, and empty cells",
    `${line("a", { FAIL_TO_PASS: '["t"]', patch: null })}\n${line("b", { setup: "", version: 1 })}`,
  ],
])("tasks are read from %s", (_, text) => {
  expect(read(text)).toEqual([task("a"), task("b")]);
});

test.each([
  ['{"instance_id": "b",}', "f:3: this is not JSON"],
  ['{"instance_id": "b"', "f:3: this task has no closing brace"],
  ['{"instance_id": "b', "f:3: a text has no closing quote"],
  ["instance_id,repo", "f:3: this is no task"],
  [`[${line("b")},`, "brackets do not match"],
  [line("a"), 'f:3: "a" is at f:1 already'],
  [line("b", { test_patch: undefined }), "f:3: test_patch is missing"],
  [line("b", { FAIL_TO_PASS: "t" }), "f:3: FAIL_TO_PASS: expected a list"],
  [line("b", { FAIL_TO_PASS: "[]" }), "f:3: FAIL_TO_PASS: name the tests here, or give the fix"],
  [line("b", { base_commit: "--upload-pack=x" }), "f:3: base_commit"],
  [line("b", { repo: undefined, registry: "npm", package: "../x" }), "f:3: package: expected a package's name"],
])("%s is refused by its line", (bad, message) => {
  expect(() => read(`${line("a")}\n\n${bad}\n`)).toThrow(message);
});
