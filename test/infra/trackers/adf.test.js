import fc from "fast-check";
import { expect, test } from "vitest";
import { markdownOf } from "../../../infra/trackers/jira/read-adf.ts";
import { adfOf } from "../../../infra/trackers/jira/write-adf.ts";
import { escaped, fenced } from "../../../schemas/markdown.ts";
import { faultIn } from "../../support/jira/adf.js";

const text = (words, ...marks) => ({ type: "text", text: words, ...(marks.length > 0 && { marks }) });
const node = (type, attrs, ...content) => ({ type, attrs, content });
const inlineOf = (markdown) => adfOf(markdown).content[0].content;

test.each([
  ["heading", "## What `run` does"],
  ["paragraph", "One **bold** line,\nand an *odd* snake_case_name at 2 * 3 * 4."],
  ["paragraph", "[**docs**](https://example.test/a_(b)), https://example.test/c and `` a`b ``."],
  ["bulletList", "- One\n  - Inner\n- Two\n  ```\n  code\n  ```"],
  ["orderedList", "3. Three\n4. Four"],
  ["codeBlock", "````js\n```\n\n  **not bold** \\*\n````"],
  ["blockquote", "> Said.\n> \n> - Listed"],
  ["table", "| Check | Result |\n| --- | --- |\n| a \\| b | `ok` |"],
  ["rule", "---"],
])("a %s comes back as it was written: %j", (type, markdown) => {
  const document = adfOf(markdown);
  expect(faultIn(document)).toBeUndefined();
  expect(document.content.map((block) => block.type)).toEqual([type]);
  expect(markdownOf(document)).toBe(markdown);
});

test("spans become marks, in the combinations that Jira takes", () => {
  const link = { type: "link", attrs: { href: "https://example.test/1" } };
  expect(inlineOf("**a `b`** [`c`](https://example.test/1) (https://example.test/1).")).toEqual([
    text("a ", { type: "strong" }),
    text("b", { type: "code" }),
    text(" "),
    text("c", { type: "code" }, link),
    text(" ("),
    text("https://example.test/1", link),
    text(")."),
  ]);
});

test("escaped and fenced words stay words, and so do mentions and odd links", () => {
  const words = "# **a** `b` [c](d) <e> | \\";
  expect(inlineOf(escaped(words))).toEqual([text(words)]);
  expect(inlineOf(fenced("```\n- a"))).toEqual([text("```\n- a")]);
  const odd = "@member [~accountid:1] [run](javascript:alert(1))";
  expect(inlineOf(odd)).toEqual([text(odd)]);
});

test("any Markdown makes a document that Jira takes", () => {
  const pieces = ["\n", "\n\n", "  ", "- ", "1. ", "> ", "# ", "```", "`", "**", "*", "\\", "|", "| --- |", "a", "["];
  const piece = fc.constantFrom(...pieces, "](https://example.test)", "https://example.test");
  const markdown = fc.array(piece, { maxLength: 40, size: "max" }).map((parts) => parts.join(""));
  fc.assert(
    fc.property(markdown, (given) => faultIn(adfOf(given)) === undefined),
    { numRuns: 500 },
  );
});

test.each(["- ", "> ", "[", "`a", "- a\n", '"'])("a great many of %j are shortened, with a note", (piece) => {
  const document = adfOf(piece.repeat(40_000));
  expect(faultIn(document)).toBeUndefined();
  expect(markdownOf(document)).toMatch(/\(Shortened to fit Jira\.\)$/);
});

test("what only Jira's editor writes is read too", () => {
  const paragraph = (...content) => node("paragraph", {}, ...content);
  const inline = [
    node("mention", { id: "1", text: "@member" }),
    node("emoji", { shortName: ":bee:" }),
    node("status", { text: "LATE" }),
    node("date", { timestamp: "86400000" }),
    node("inlineCard", { url: "https://example.test" }),
  ];
  const blocks = [
    paragraph(...inline.flatMap((each) => [each, text(";")])),
    node("taskList", {}, node("taskItem", { state: "DONE" }, text("Plan")), node("taskItem", {}, text("Build"))),
    node("panel", {}, paragraph(text("Careful"))),
    node("expand", { title: "Log" }, paragraph(text("Inside"))),
    node("mediaSingle", {}, node("media", { alt: "crash.png" })),
    node("notYetInvented", {}, paragraph(text("Kept"))),
  ];
  expect(markdownOf(node("doc", {}, ...blocks)).split("\n\n")).toEqual([
    "member;:bee:;LATE;1970-01-02;https://example.test;",
    "- [x] Plan\n- [ ] Build",
    "> Careful",
    "Log",
    "Inside",
    "(attachment: crash.png)",
    "Kept",
  ]);
});
