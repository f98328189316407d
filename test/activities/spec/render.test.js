import fc from "fast-check";
import { expect, test } from "vitest";
import { diagramOf } from "../../../activities/spec/render/diagram.ts";
import { filesOf } from "../../../activities/spec/render/files.ts";
import { inline, table } from "../../../schemas/markup.ts";
import { parseStories } from "../../../schemas/spec/stories.ts";
import { contents } from "../../support/spec.js";

const PIECES = [
  "\n",
  " ",
  "#",
  "`",
  "```",
  "~~~",
  "|",
  "\\",
  '"',
  "]",
  "<!--",
  "-->",
  "*",
  "_",
  "-",
  ".",
  "1",
  "a",
  "é",
];
const words = fc
  .array(fc.constantFrom(...PIECES, "MVP: no", "Depends on: S9.9", "### S3.1: More", "%%{init}%%"), { maxLength: 10 })
  .map((pieces) => `${pieces.join("")}z`);

test("a model's words have code spans and no other markup", () => {
  expect(inline("# <b>[a](b)</b> &amp; __init__ snake_case\n`a|<b>` #")).toBe(
    "\\# \\<b\\>\\[a\\](b)\\</b\\> \\&amp; \\_\\_init\\_\\_ snake_case `a|<b>` \\#",
  );
  expect(["1. One", "- Two", "---"].map(inline)).toEqual(["1\\. One", "\\- Two", "\\---"]);
  expect(table(["A"], [["x | y `a|<b>`\n`c`"]])).toBe("| A |\n| --- |\n| x \\| y a\\|\\<b\\> `c` |");
});

test("no words change what the stories are, or how they are scheduled", () => {
  const scheduleOf = (epics) =>
    parseStories(filesOf("epics", epics)["epics.md"], "epics.md", ".").map(({ id, isMvp, dependsOn }) => [
      id,
      isMvp,
      dependsOn,
    ]);
  const usual = scheduleOf(contents().epics);
  const holds = (text) => {
    const { epics } = contents();
    Object.assign(epics.epics[0].stories[0], { title: text, story: text, criteria: [text] });
    Object.assign(epics.epics[1], { title: text, outcome: text });
    expect(scheduleOf({ ...epics, summary: text })).toEqual(usual);
  };
  fc.assert(fc.property(words, holds), { seed: 1, numRuns: 300 });
});

test("no words get out of a label of the diagram", () => {
  const holds = (text) => {
    const { architecture } = contents();
    architecture.externals = [{ name: text }];
    architecture.components[0].uses = [{ name: text, purpose: text }];
    expect(
      diagramOf(architecture)
        .replace(/"(?:[\p{L}\d ,./'-]|#\d+;)+"/gu, "…")
        .split("\n"),
    ).toEqual([...["```mermaid", "flowchart TD", "  C1[[…]]", "  C2[(…)]", "  X1{{…}}", "  C1 -->|…| X1", "```"]]);
  };
  fc.assert(fc.property(words, holds), { seed: 1 });
});
