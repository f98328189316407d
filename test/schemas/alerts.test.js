import { expect, test } from "vitest";
import { parseConfig } from "../../infra/config/parse-config.ts";
import { alertsAfter } from "../../schemas/alerts.ts";
import { HomeConfig } from "../../schemas/home-config.ts";

const ended = (letters) =>
  [...letters].map((each) => ({ type: "run", status: { f: "failed", d: "done", c: "cancelled" }[each] }));
const deployed = (letters) =>
  [...letters].map((each) => ({ type: "deployment", status: { f: "failed", s: "succeeded", u: "unknown" }[each] }));

/** The place of each event that set off an alert, and the alert's kind. Each event is of a run of its own. */
function alertsOf(events, { pipeline = "fast", topics = [], run } = {}) {
  let recent = { runs: [], changes: [] };
  return events.flatMap((event, seq) => {
    const after = alertsAfter(recent, { run: run ?? `run-${seq}`, seq, ...event }, { pipeline, topics });
    recent = after.recent;
    return after.alerts.map(({ kind }) => `${seq} ${kind}`);
  });
}

test.each([
  ["ffddd", []],
  ["ffdddf", []],
  ["ffddf", [4]],
  ["fffff", [2]],
  ["ffccccf", [6]],
  ["fffdddfff", [2, 8]],
])("the runs %s alert at %j", (letters, places) => {
  expect(alertsOf(ended(letters))).toEqual(places.map((place) => `${place} low-success`));
});

test.each([
  ["fssss", []],
  ["fssssf", []],
  ["fsssf", [4]],
  ["fuuuuuff", [6]],
  ["ffsssssff", [1, 8]],
])("the deployments %s alert at %j", (letters, places) => {
  expect(alertsOf(deployed(letters))).toEqual(places.map((place) => `${place} failed-changes`));
});

test("a run that fails again is one run, and patrol and follow are no attempts", () => {
  for (const options of [{ run: "same" }, { pipeline: "patrol" }, { pipeline: "follow" }])
    expect(alertsOf(ended("fffff"), options)).toEqual([]);
});

test("a subscription takes a type or one status of it, and a question is told once", () => {
  const events = [
    ...["opened", "ready"].map((status) => ({ type: "pull-request", status })),
    ...["took", "tuned"].map((action) => ({ type: "daemon", action })),
    ...["waiting", "paused"].map((status) => ({ type: "run", status })),
  ];
  expect(alertsOf(events)).toEqual(["4 needs-person"]);
  expect(alertsOf(events, { topics: ["pull-request.ready", "daemon.tuned", "run"] })).toEqual([
    "1 event",
    "3 event",
    "4 needs-person",
    "5 event",
  ]);
});

const url = "https://hooks.example.com/hush";
test.each([
  [[{}], /either url or urlVariable/],
  [[{ url, urlVariable: "HOOK" }], /either url or urlVariable/],
  [[{ urlVariable: url }], /not the address itself/],
  [[{ url: "hush" }], /notifications.0.url/],
  [[{ url }, { url }], /each address once/],
  [[{ url, events: ["pull-request.redy"] }], /one of pull-request, .*pull-request.ready/],
  [[{ url, events: ["pr"] }], /one of run, .*incident/],
  [[{ url, event: [] }], /Did you mean "events"/],
])("%j is refused without its address", (entries, message) => {
  const text = JSON.stringify({ notifications: entries.map((entry) => ({ kind: "slack", ...entry })) });
  const parse = () => parseConfig(text, "config.yaml", HomeConfig);
  expect(parse).toThrow(message);
  expect(parse).not.toThrow(/hush/);
});

test.each([`url: "${url}`, `url: ${url}: x`, `${url}`, `url:${url}`, `url: [${url}]`, `url: *${url}`, `kind: ${url}`])(
  "the slip %j is refused without its address",
  (line) => {
    const parse = () => parseConfig(`notifications:\n  - { kind: slack, ${line} }\n`, "config.yaml", HomeConfig);
    expect(parse).toThrow(/config.yaml/);
    expect(parse).not.toThrow(/hush/);
  },
);
