import { expect, test } from "vitest";
import { Citations } from "../../../activities/analysis/citations.ts";
import { takeIn } from "../../../activities/analysis/standpoints.ts";

const citations = new Citations({ paths: ["a.js"], has: (path) => path === "a.js", read: async () => "one();\n" }, "");
const CLAIM = { title: "It is slow", detail: "", confidence: "high", evidence: [] };

test.each([
  ["another analyst with a line", "security", { evidence: [{ file: "a.js", line: 1 }] }, "confirmed"],
  ["another analyst with an experiment", "security", { experiment: "It took 3 s." }, "confirmed"],
  ["another analyst with only its word", "security", {}, "unchecked"],
  ["another analyst with a line that is not there", "security", { evidence: [{ file: "a.js", line: 9 }] }, "unchecked"],
  ["its own author", "performance", { experiment: "It took 3 s." }, "unchecked"],
])("a confirmation by %s", async (_, perspective, grounds, status) => {
  const standpoints = [];
  const responses = [{ observation: "performance-1", stance: "confirm", reason: "Yes.", ...grounds }];
  await takeIn(standpoints, { perspective: "performance", round: 0, view: { observations: [CLAIM] } }, citations);
  await takeIn(standpoints, { perspective, round: 1, view: { observations: [], responses } }, citations);
  expect(standpoints[0].observations[0].status).toBe(status);
});
