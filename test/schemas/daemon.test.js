import { expect, test } from "vitest";
import { DAEMON_DEFAULTS } from "../../schemas/choices.ts";
import { filesNamedIn, linksIn } from "../../schemas/issue-clues.ts";
import { taskOf } from "../../schemas/issue-wording.ts";
import { isUrgent, laneOf } from "../../schemas/lanes.ts";
import { retryPipeline, whyNoRetry } from "../../schemas/retrying.ts";
import { precedentOf, scoreOf } from "../../schemas/score.ts";

const [NOW, DAY] = [Date.parse("2026-06-30T12:00:00Z"), 86_400_000];
const aged = (ms) => ({ createdAt: new Date(NOW - ms).toISOString() });
const ISSUE = { tracker: "github", key: "acme/shop#1", title: "Totals are wrong", body: "", labels: [], ...aged(0) };
const scored = (issue, known) =>
  scoreOf({ ...ISSUE, ...issue }, { now: NOW, blockers: [], blocksOthers: false, precedents: [], ...known });
const past = (status, title, ...paths) =>
  precedentOf({ id: "earlier", status, title, work: { files: paths.map((path) => ({ path })) } });

test.each([
  ...Object.entries({
    urgent: 30,
    P0: 30,
    "priority/high": 20,
    p1: 20,
    normal: 10,
    p2: 10,
    low: 5,
    p3: 5,
    highly: 0,
  }).map(([label, points]) => ["priority", { labels: [label] }, {}, points]),
  ["priority", { labels: ["low", "urgent"] }, {}, 30],
  ...[
    [1, 0, 5],
    [3, 5, 10],
    [7, 10, 15],
  ].flatMap(([days, at, over]) => [
    ["age", aged(days * DAY), {}, at],
    ["age", aged(days * DAY + 1), {}, over],
  ]),
  ["simplicity", { body: "See src/cart.ts." }, {}, 20],
  ["simplicity", { body: "x".repeat(501) }, {}, 12],
  ["simplicity", { body: `a.js b.js c.js d.js e.js f.js ${"x".repeat(4000)}` }, {}, 0],
  ["dependencies", {}, { blocksOthers: true }, 15],
  ["dependencies", {}, { blockers: ["#2"] }, -15],
  ["type", { labels: ["security"] }, {}, 10],
  ["type", { labels: ["feature", "type: bug"] }, {}, 10],
  ["type", { labels: ["feature"] }, {}, 5],
  ["history", {}, { precedents: [past("done", "Totals wrong again")] }, 10],
  [
    "history",
    { body: "In cart.ts" },
    { precedents: [past("failed", "Other", "src/cart.ts"), past("done", ISSUE.title)] },
    -5,
  ],
  ["history", { body: "In cart.ts" }, { precedents: [past("done", "Wrong colour of buttons", "src/minicart.ts")] }, 0],
])("the score's %s part, for %j and %j", (name, issue, known, points) => {
  expect(scored(issue, known).parts.find((part) => part.name === name).points).toBe(points);
});

test("a score goes from 0 to 100", () => {
  const best = { labels: ["p0", "bug"], body: "In cart.ts", ...aged(8 * DAY) };
  expect(scored(best, { blocksOthers: true, precedents: [past("done", ISSUE.title)] }).score).toBe(100);
  expect(scored({ body: "x".repeat(5000) }, { blockers: ["#2"] }).score).toBe(0);
});

test("files and links are read from an issue's words", () => {
  expect(filesNamedIn("On Node.js 20.1, `./src/a.ts:12` and b.py. See https://example.com/c.html, e.g. this.")).toEqual(
    ["src/a.ts", "b.py"],
  );
  const body =
    "Blocked by #2, #3 and Acme/api#4. See #5.\nDepends on: #1 #6\nNot blocked by #7. This blocks #8. Depends on UTF-8";
  expect(linksIn({ ...ISSUE, body }, "blockedBy")).toEqual(["acme/shop#2", "acme/shop#3", "acme/api#4", "acme/shop#6"]);
  expect(linksIn({ ...ISSUE, body }, "blocks")).toEqual(["acme/shop#8"]);
  expect(linksIn({ tracker: "jira", key: "OPS-1", body: "blocked by OPS-2 and #3" }, "blockedBy")).toEqual(["ops-2"]);
});

test("no text of an issue ends its tag, and none takes long to search for that", () => {
  const taskWith = (body) => taskOf({ ...ISSUE, body, comments: [{ author: "one", body }] });
  expect(taskWith("< / task >, <task> and <tasks>")).toContain("&lt; / task >, &lt;task> and <tasks>");
  expect(taskWith(`<${" ".repeat(65_000)}/task>`)).toContain("&lt;");
  expect(taskWith(`<${" ".repeat(65_000)}.`)).not.toContain("&lt;");
});

const NO_MODEL = { settings: { modelTriage: false } };
const MAPPED = {
  settings: { pipelines: { "area/*": "light", "c++": "tdd", "*fix": "fix" } },
  tuning: { pipeline: "full" },
};

test.each([
  [["hotfix", "security"], 0, MAPPED, "standard", "hotfix"],
  [["Incident"], 0, {}, undefined, "hotfix"],
  [["security", "area/docs"], 0, MAPPED, undefined, "enterprise"],
  [["C++", "area/docs"], 0, MAPPED, undefined, "light"],
  [["c++"], 0, MAPPED, undefined, "tdd"],
  [["cc"], 0, MAPPED, "standard", "full"],
  [[], 0, { choices: { pipeline: "tdd" } }, "standard", "tdd"],
  [[], 0, {}, "standard", "standard"],
  [[], 0, {}, undefined, "auto"],
  [[], 70, NO_MODEL, undefined, "fast"],
  [[], 69, NO_MODEL, undefined, "standard"],
  [[], 40, NO_MODEL, "auto", "standard"],
  [[], 39, NO_MODEL, undefined, "full"],
  [[], 39, { ...NO_MODEL, tuning: { modelTriage: true } }, undefined, "auto"],
])(
  "the lane of %j with the score %i, under %j and the pipeline %s, is %s",
  (labels, score, rules, configured, lane) => {
    const daemon = { choices: {}, tuning: {}, ...rules, settings: { ...DAEMON_DEFAULTS, ...rules.settings } };
    expect(laneOf(daemon, labels, score, configured).pipeline).toBe(lane);
  },
);

test("four labels may take the extra slot", () => {
  const labels = ["hotfix", "incident", "p0", "urgent", "p1", "security"];
  expect(labels.filter((label) => isUrgent([label]))).toEqual(labels.slice(0, 4));
});

test("what needs a person is not retried, and with only one model a retry has more stages at once", () => {
  const failed = (code, more) => ({ id: "run", status: "failed", reason: { code }, ...more });
  const codes = ["checks", "review", "stuck", "budget", "setup", "model", "rejected", "out-of-scope", "delivery"];
  expect(codes.filter((code) => !whyNoRetry([failed(code)]))).toEqual(["checks", "review", "stuck"]);
  expect(whyNoRetry([undefined, failed("checks"), failed("checks")])).toContain("the last of 3 tries");
  expect(whyNoRetry([failed("checks", { pullRequest: {} })])).toContain("cannot cure");
  const settings = { models: { large: "a/one", medium: "a/one" } };
  const next = ["fast", "fix", "hotfix", "own"].map((pipeline) => retryPipeline({ pipeline, settings }));
  expect(next).toEqual(["standard", "full", "hotfix", "own"]);
});
