import { expect, test } from "vitest";
import { concerns, hintOf, Payload } from "../../schemas/delivery.ts";

const open = {
  pullRequest: { number: 7, branch: "mend", pushed: "head" },
  settings: { pr: { repo: "Acme/App", headRepo: "fork/app", base: "trunk" } },
};
const merged = { ...open, pullRequest: { ...open.pullRequest, merged: { commit: "merge" } } };

function wakes(run, event, payload, repo = "acme/APP") {
  const hint = hintOf(event, Payload.parse({ repository: { full_name: repo }, ...payload }));
  return Boolean(hint) && concerns(hint, run);
}

test.each([
  ["pull_request", { pull_request: { number: 7 } }, { pull_request: { number: 8 } }],
  ["pull_request_review", { pull_request: { number: 7 } }, { pull_request: null }],
  ["pull_request_review_comment", { pull_request: { number: 7 } }, { pull_request: { number: "7" } }],
  ["pull_request_review_thread", { pull_request: { number: 7 } }, {}],
  ["issue_comment", { issue: { number: 7 } }, { issue: { number: 8 } }],
  ["check_run", { check_run: { head_sha: "head" } }, { check_run: { head_sha: "older" } }],
  ["check_suite", { check_suite: { head_sha: "head" } }, { check_suite: [] }],
  ["status", { sha: "head" }, { sha: "" }],
  ["push", { ref: "refs/heads/trunk" }, { ref: "refs/tags/trunk" }],
])("%s wakes the run that it is about, and no other", (event, about, other) => {
  expect(wakes(open, event, about)).toBe(true);
  expect([wakes(open, event, other), wakes(open, event, about, "acme/other"), wakes(open, "star", about)]).toEqual([
    false,
    false,
    false,
  ]);
  expect(wakes({ pullRequest: null, settings: open.settings }, event, about)).toBe(false);
});

test("a fork tells of its branch and its CI, and of nothing else", () => {
  const fromFork = (event, payload) => wakes(open, event, payload, "fork/app");
  expect([fromFork("push", { ref: "refs/heads/mend" }), fromFork("status", { sha: "head" })]).toEqual([true, true]);
  expect(fromFork("push", { ref: "refs/heads/trunk" })).toBe(false);
  expect(fromFork("pull_request", { pull_request: { number: 7 } })).toBe(false);
  expect(wakes(open, "push", { ref: "refs/heads/mend" })).toBe(false);
});

test("once it is merged, a run waits for the deployment of the merge", () => {
  for (const event of ["deployment", "deployment_status"]) {
    expect(wakes(merged, event, { deployment: { sha: "merge" } })).toBe(true);
    expect(wakes(merged, event, { deployment: { sha: "other" } })).toBe(false);
  }
  expect(wakes(merged, "push", { ref: "refs/heads/trunk" })).toBe(false);
});
