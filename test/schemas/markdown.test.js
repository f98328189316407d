import { expect, test } from "vitest";
import { goalsIn } from "../../schemas/analysis/goals.ts";
import { inert } from "../../schemas/markdown.ts";
import { code, inline, unescaped } from "../../schemas/markup.ts";
import { readComponent } from "../../schemas/plan/read-component.ts";
import { parseStories } from "../../schemas/spec/stories.ts";

const LONG = 500_000;
const story = (text) => parseStories(`### S1.1: Book ##\nMVP: yes\n${text}`, "epics.md", "spec")[0];
const filesOf = (text) =>
  readComponent({ heading: "Component a", lines: [{ text: `Files: ${text}`, number: 2 }] }).component.files;

test("escapes stay within a closed block of code, and only there", () => {
  expect(unescaped("\\*\n````js\n\\*\n```\n\\*\n````\r\n\\* `\\*`\n```\n\\*")).toBe(
    "*\n````js\n\\*\n```\n\\*\n````\r\n* `\\*`\n```\n*",
  );
});

test("a comment is part of a story only within a block of code", () => {
  const html = "```html\n<!-- The form goes here. -->\n```";
  expect(story(`  <!-- Ask about this. -->\n${html}`)).toMatchObject({ title: "Book", text: html });
});

// Each of these would overflow the stack or take minutes, if the work grew faster than the text.
test.each([
  ["a code span", () => code("`a".repeat(LONG / 2)).length, LONG + 6],
  ["digits", () => inline(`${"1".repeat(LONG)}. a`).slice(-5), "1\\. a"],
  ["backticks", () => unescaped(`${"`".repeat(LONG)}\\*`).slice(-2), "`*"],
  ["open fences", () => unescaped(`${"```a\n".repeat(LONG)}\\*`).slice(-2), "\n*"],
  ["a plan's files of backticks", () => filesOf(`a.js ${"`".repeat(LONG)}`), ["a.js"]],
  [
    "a plan's many files",
    () => filesOf(`See ${Array.from({ length: LONG / 2 }, (_, n) => `w${n}`).join(" ")} \`a\``),
    ["a"],
  ],
  ["links", () => inert(`${"linear.app/".repeat(LONG / 20)} linear.app/a/profiles/b`).split("\u2060").length, 2],
  ["a heading", () => goalsIn(`# ${" ".repeat(LONG)}Goals\u2028now\n- Be quick`), ["Be quick"]],
  ["open comments", () => story("<!--\n".repeat(LONG / 10)).text.length, LONG / 2 - 1],
  ["no fence", () => story(`${"`".repeat(LONG)}a\``).text.length, LONG + 2],
])("a very long text is read whole: %s", (_, read, expected) => {
  expect(read()).toEqual(expected);
});
