import { expect, test } from "vitest";
import { GitHubTracker } from "../../../infra/trackers/github/tracker.ts";
import { useGitHub } from "./use-github.js";

const LABEL = "ready-to-build";
/** 2,000 issues in 50 repositories, of which some need more than a page, and one fills its page exactly. */
const SIZES = [250, 150, 100, 120, ...Array(46).fill(30)];
const POLLS_AN_HOUR = 60;
const HOURLY_LIMIT = 5000;
/** The secondary limit on reads. */
const MINUTELY_LIMIT = 900;

const at = useGitHub();

/** With a new adapter, as each step of a worker has. */
async function poll() {
  const { github } = at;
  const [requests, spent] = [github.requests.length, github.spent];
  const issues = await new GitHubTracker(at.lineOf("me")).labelled({ organisation: "big" }, LABEL);
  const keys = new Set(issues.map(({ key }) => key));
  return { issues: keys.size, requests: github.requests.length - requests, counted: github.spent - spent };
}

test("an hour of polls over 2,000 labelled issues in 50 repositories fits GitHub's rate limits", async () => {
  const repos = [];
  for (const size of SIZES) {
    repos.push(await at.newRepo({ owner: "big" }));
    await repos.at(-1).openIssues(size, { labels: [LABEL] });
  }
  const first = await poll();
  expect(first).toEqual({ issues: 2000, requests: 55, counted: 55 });
  // The one that counts is the full last page, whose ETag would not tell of a page after it.
  expect(await poll()).toEqual({ issues: 2000, requests: 55, counted: 1 });
  await repos[0].openIssue({ labels: [LABEL] });
  await repos[2].openIssue({ labels: [LABEL] });
  await repos[9].unlabel(1, LABEL);
  expect(await poll()).toEqual({ issues: 2001, requests: 56, counted: 5 });

  // Even if no page were ever the same twice.
  expect(first.requests * POLLS_AN_HOUR).toBeLessThan(HOURLY_LIMIT);
  expect(first.requests).toBeLessThan(MINUTELY_LIMIT);
  expect(at.github.requests.filter(({ method }) => method !== "GET")).toEqual([]);
});
