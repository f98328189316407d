import { expect, test } from "vitest";
import { checkMark, standingOf } from "../../../server/dashboard/runs/standing.ts";
import { duration, percent, usd } from "../../../server/dashboard/ui/format.ts";

test.each([
  [{ verified: true }, "good verified"],
  [{}, "warn not verified"],
  [{ verified: true, untested: true }, "warn no tests ran"],
  [{ pipeline: "batch" }, "warn not verified"],
  [{ pipeline: "follow" }, "warn not verified"],
  [{ pipeline: "analyze" }, "plain done"],
  [{ pipeline: "patrol", gaps: ["audit"] }, "warn done, with gaps"],
  [{ status: "failed", verified: true }, "bad failed"],
  [{ status: "cancelled", verified: true }, "plain cancelled"],
  [{ status: "running", verified: true, pullRequest: { state: "open" } }, "busy PR open"],
])("a run with %j is shown as %s", (run, shown) => {
  const { tone, label } = standingOf({ status: "done", pipeline: "fast", verified: false, ...run });
  expect(`${tone} ${label}`).toBe(shown);
});

test("a pass is green only on the head", () => {
  const toneOf = (status, commit) => checkMark({ status, commit }, "head").tone;
  expect([toneOf("passed", "head"), toneOf("passed", "other"), toneOf("failed", "other")]).toEqual([
    "good",
    "plain",
    "bad",
  ]);
  expect([toneOf("tolerated", "head"), toneOf("skipped", "head"), toneOf("timeout", "head")]).toEqual([
    "warn",
    "plain",
    "bad",
  ]);
});

test("figures are never rounded to something better", () => {
  expect([null, 0, 0.00001, 0.004, 1234.5].map(usd)).toEqual(["unknown", "$0.00", "<$0.0001", "$0.0040", "$1,234.50"]);
  expect([0.9999, 1, 0.29].map(percent)).toEqual(["99.9%", "100%", "29%"]);
  expect([400, 59_600, 3_725_000, 90_000_000].map(duration)).toEqual(["0.4s", "1m", "1h 2m", "1d 1h"]);
});
