import { expect, test } from "vitest";
import { afterReview } from "../../schemas/finding-rules.ts";

test.each([
  ["fixed", "open"],
  ["rebutted", "rebutted"],
])("a finding that is said to be %s, and is upheld as older than the change, is %s", (outcome, status) => {
  const said = { title: "Input is run as code", severity: "high", kind: "code" };
  const known = { ...said, id: "F1", status: "open", topic: "change", sources: [], claim: { outcome, note: "So." } };
  const result = { findings: [{ ...said, upholds: "F1", outsideTask: true }] };
  expect(afterReview([known], "change", [{ agent: "reviewer", ref: "r", result, recurring: [] }])).toMatchObject([
    { status },
  ]);
});
