import { expect, test } from "vitest";
import { chosenIn, ranked, stagesOf, verdictOn } from "../../../schemas/review/rules.ts";

test.each([
  [[], "approve"],
  [["open low", "open low"], "approve"],
  [["open low", "open medium"], "conditional"],
  [["open medium", "open medium", "open medium"], "conditional"],
  [["open medium", "open high"], "block"],
  [["open critical"], "block"],
  [["fixed critical", "rebutted high", "fixed medium", "deferred low"], "approve"],
  [["deferred medium"], "conditional"],
  [["deferred critical"], "conditional"],
])("the verdict on %j is %s", (findings, verdict) => {
  const standings = findings.map((text) => text.split(" ")).map(([status, severity]) => ({ status, severity }));
  expect(verdictOn(standings)).toBe(verdict);
});

test("findings rank by impact, and then by effort", () => {
  const inOrder = ["critical large", "high small", "high", "high large", "medium medium", "low small"];
  const findings = inOrder.map((text) => ({ text, severity: text.split(" ")[0], effort: text.split(" ")[1] }));
  expect(ranked(findings.toReversed()).map(({ text }) => text)).toEqual(inOrder);
});

test.each([
  ["F1", ["F1"]],
  [" f10, F1 and f1.", ["F1", "F10"]],
  ["All", ["F1", "F2", "F10"]],
  ["none", []],
  ["all but F2", undefined],
  ["not F1", undefined],
  ["F1 F3", undefined],
  [",", undefined],
])("the answer %j chooses %j", (answer, ids) => {
  expect(chosenIn(answer, ["F1", "F2", "F10"])).toEqual(ids);
});

test.each([
  [{}, "review verdict"],
  [{ post: true, fix: true }, "review post intake mend verdict deliver"],
  [{ all: true }, "audit verdict"],
  [{ all: true, fix: true }, "audit intake remedy verdict deliver"],
])("%j is set up, and then has the stages %s", (flags, names) => {
  expect(stagesOf(flags).map(({ name }) => name)).toEqual(["equip", ...names.split(" ")]);
});
