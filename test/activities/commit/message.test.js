import { expect, test } from "vitest";
import { commitMessage } from "../../../activities/commit/message.ts";

test.each([
  ["Fix the empty flag.", undefined, "fix: the empty flag"],
  ["# Add a --quiet flag\n\nMore words", "Some title", "feat: add a --quiet flag"],
  ["API returns 500", undefined, "fix: API returns 500"],
  ["chore: bump", undefined, "chore: bump"],
  ["Anything", "perf(db): batch\nwrites", "perf(db): batch writes"],
])("the subject for %j", (task, title, subject) => {
  expect(commitMessage(task, [{ summary: "", title }], true)).toBe(`${subject}\n`);
});

test("the body is wrapped, and unfinished work says so", () => {
  const lines = commitMessage("x", [{ summary: "word ".repeat(40) }], false)
    .trim()
    .split("\n");
  expect(Math.max(...lines.map(({ length }) => length))).toBeLessThanOrEqual(72);
  expect(lines.at(-1)).toMatch(/^Unfinished/);
});
