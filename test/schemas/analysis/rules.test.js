import { expect, test } from "vitest";
import { goalsIn } from "../../../schemas/analysis/goals.ts";
import { choicesFor, moveOf } from "../../../schemas/analysis/moves.ts";
import { freshAnalysis } from "../../../schemas/analysis/perspectives.ts";

const EVERYTHING = "Should we compare the design, the errors, the latency and the security? Explain.";

test.each([
  ["Why is the login slow? It has high latency.", "quick", "performance"],
  ["この設計はどうですか", "quick", "implementation"],
  ["Is the upload secure?", "standard", "security implementation"],
  ["Who is the author?", "standard", "implementation architecture"],
  ["Should we use Redis instead of SQLite?", "deep", "comparison decision implementation"],
  [EVERYTHING, "standard", "security performance comparison decision"],
])("the perspectives on %j at %s depth are: %s", (topic, depth, perspectives) => {
  expect(freshAnalysis(topic, depth).perspectives.join(" ")).toBe(perspectives);
});

test("a focus is taken as it is", () => {
  expect(freshAnalysis(EVERYTHING, "deep", ["concept", "concept"]).perspectives).toEqual(["concept"]);
});

test.each([
  ["1", "finish", undefined],
  ["2", "deepen", undefined],
  ["Done.", "finish", undefined],
  ["ask", "ask", undefined],
  ["Deepen: the retries", "deepen", "the retries"],
  ["ask why\nit is so", "ask", "why\nit is so"],
  ["Is it done?", "ask", "Is it done?"],
  ["asking is cheap", "redirect", "asking is cheap"],
  ["stop looking at tests", "redirect", "stop looking at tests"],
])("the answer %j means %s", (text, kind, words) => {
  expect(moveOf(choicesFor(true), { choice: "answer", text })).toEqual({ kind, words, by: "person" });
});

test("an approval deepens only while something is unsettled", () => {
  const approved = (isSettled) => moveOf(choicesFor(isSettled), { choice: "approve", text: "" }).kind;
  expect([approved(true), approved(false)]).toEqual(["finish", "deepen"]);
});

test.each([
  [
    "# P\r\n## Goals\r\nWe want:\r\n1. One\r\n   - in part\r\n2. [x] Two\r\n## Non-goals\r\n- No",
    ["One - in part", "Two"],
  ],
  ["# P\nAbout.\n## Goals\nOne\nline.\n\nTwo.\n### Later\n* Three\n## Scope\nAll.", ["One line.", "Two.", "Three"]],
  ["Goals:\n- One\nConstraints:\n- No", ["One"]],
  ["# P\nBe fast.\n## Constraints\nNo.", ["Be fast."]],
  ["# P\n## Goals\n<!-- What it is for. -->\n## Scope\nAll.", []],
])("the goals in %j", (project, goals) => {
  expect(goalsIn(project)).toEqual(goals);
});
