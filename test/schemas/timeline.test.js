import { expect, test } from "vitest";
import { timelineOf } from "../../schemas/timeline.ts";

const agent = (name, status) => ({ type: "agent", agent: name, status });
const task = (id, status) => ({ type: "task", id, status });
const CHECKING = { type: "action", agent: "checks" };

/** Each span with the places of the events that begin and end it, and a star if it is critical. */
const spansOf = (...events) =>
  timelineOf(events.map((event, seq) => ({ ...event, seq, at: String(seq) }))).map(
    ({ name, startedAt, endedAt, critical }) => `${name} ${startedAt}-${endedAt ?? ""}${critical ? "*" : ""}`,
  );

test("the critical path goes through whichever parallel agent ended last, and through waits", () => {
  expect(
    spansOf(
      ...[
        { type: "run", status: "waiting" },
        { type: "run", status: "running" },
      ],
      ...[agent("quick", "working"), agent("slow", "working"), agent("quick", "finished"), agent("slow", "finished")],
      agent("reviewer", "working"),
    ),
  ).toEqual(["waiting 0-1*", "quick 2-4", "slow 3-5*", "reviewer 6-*"]);
});

test("a batch has a span for each task, and the checks of a merge end with it", () => {
  expect(
    spansOf(task("a", "running"), task("b", "running"), task("a", "finished"), CHECKING, task("a", "merged")),
  ).toEqual(["a 0-2", "b 1-*", "checks 3-4"]);
});

test("a component has waited for what it depends on, whatever else ended meanwhile", () => {
  const events = [
    agent("needed", "working"),
    agent("other", "working"),
    agent("needed", "finished"),
    agent("other", "finished"),
    agent("last", "working"),
  ];
  const components = Object.entries({ needed: [], other: [], last: ["needed"] }).map(([id, dependsOn]) => ({
    id,
    dependsOn,
    agents: [id],
  }));
  const spans = timelineOf(
    events.map((event, seq) => ({ ...event, seq })),
    components,
  );
  expect(spans.filter(({ critical }) => critical).map(({ name }) => name)).toEqual(["needed", "last"]);
});
