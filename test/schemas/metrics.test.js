import { describe, expect, test } from "vitest";
import { Tuning } from "../../schemas/daemon.ts";
import { doraOf } from "../../schemas/dora.ts";
import { DAY_MS, HOUR_MS } from "../../schemas/duration.ts";
import { Meter } from "../../schemas/meter.ts";
import { metricsOf } from "../../schemas/metrics.ts";
import { AUTO_MERGE, AUTO_ROLLBACK, tuned } from "../../schemas/tuning.ts";
import { NO_USAGE } from "../../schemas/usage.ts";

const NOW = Date.parse("2026-03-01T00:00:00Z");
const ago = (ms) => new Date(NOW - ms).toISOString();
const times = (count, make) => Array.from({ length: count }, make);
const used = (calls, more) => ({ ...NO_USAGE, calls, knownUsd: calls, inputTokens: calls * 100, ...more });
const status = (status, hours = 1) => ({ type: "run", status, at: ago(hours * HOUR_MS) });
const run = (events, more) => ({ pipeline: "fast", events, ...more });
const week = (...records) => metricsOf(records.flat(), 7, NOW);
const deployed = (status, agoMs = 0, more) => ({ type: "deployment", status, repo: "a/b", at: ago(agoMs), ...more });
const dora = (deployments, days = 7) => doraOf(deployments, days, NOW);

function reading(usage, { hours = 1, agent = "implementer", ...more } = {}) {
  const body = { agent, role: agent, round: 1, brief: "task", model: "a/big", models: { "a/big": usage }, ms: 1000 };
  return { type: "usage", at: ago(hours * HOUR_MS), ...body, ...more };
}

describe("runs", () => {
  test("with no events, every figure is unknown", () => {
    const { total, rounds, dora } = week();
    expect(total).toMatchObject({ successRate: null, medianRunMs: null, cacheHitRate: null });
    expect(rounds.repair.perRun).toBeNull();
    expect(Object.values(dora).map(({ grade }) => grade)).toEqual([null, null, null, null]);
  });

  test("a run counts once, as it stands; patrol and follow count only for cost", () => {
    const { total, byPipeline } = week(
      run([status("failed", 3), status("running", 2), status("done")]),
      run([status("failed", 3), status("running")]),
      ["failed", "cancelled", "waiting"].map((each) => run([status(each)])),
      run([status("done", 200), reading(used(1))]),
      ["patrol", "follow"].map((pipeline) => run([reading(used(2)), status("failed")], { pipeline })),
    );
    expect(total).toMatchObject({ runs: { done: 1, failed: 1, cancelled: 1, open: 2 }, successRate: 0.5, usd: 5 });
    expect(byPipeline[0]).toMatchObject({ name: "follow", successRate: null, usd: 2 });
  });

  test("by day, spending falls when it was told, and a run when it last changed", () => {
    const { byDay } = week(
      run([status("running", 30), reading(used(1), { hours: 30 }), reading(used(3)), status("done")]),
      run([status("failed", 26)]),
    );
    expect(byDay).toMatchObject([
      { name: "2026-02-27", usd: 1, runs: { done: 0, failed: 1 } },
      { name: "2026-02-28", usd: 2, runs: { done: 1, failed: 0 } },
    ]);
  });

  test("a run's time leaves out waiting, and following its pull request", () => {
    const opened = { type: "pull-request", status: "opened", at: ago(50 * HOUR_MS) };
    const events = [status("running", 60), status("waiting", 59), status("running", 52), opened, status("done")];
    expect(week(run(events)).total.medianRunMs).toBe(3 * HOUR_MS);
  });

  test("a total that is told again adds only what is new, and only in the window", () => {
    const models = { "a/big": used(5), "b/small": used(1, { cachedTokens: 100 }) };
    const { total, byModel } = week(
      run([
        reading(used(2), { hours: 200 }),
        ...[4, 3, 4].map((calls) => reading(used(calls))),
        reading(null, { models, model: "b/small" }),
      ]),
    );
    expect(total).toMatchObject({ usd: 4, agentMs: 2000, cacheHitRate: 0.25 });
    expect(byModel).toMatchObject([
      { name: "a/big", usd: 3, agentMs: 1000 },
      { name: "b/small", usd: 1, cacheHitRate: 1 },
    ]);
  });

  test("an unknown price, or work with no record of its cost, is not zero", () => {
    const { total, byRole } = week(run([reading(used(2)), reading(used(1, { unpricedCalls: 1 }), { agent: "fixer" })]));
    expect([total.usd, ...byRole.map(({ usd }) => usd)]).toEqual([null, 2, null]);
    expect(week(run([status("done")], { hasWorked: true })).total.usd).toBeNull();
  });

  test("reviewers who read side by side make one round", () => {
    const rounds = (agent, brief, ...numbers) => numbers.map((round) => reading(used(1), { agent, brief, round }));
    const events = [...rounds("a", "repair", 2, 2, 3, 4), ...rounds("b", "review", 1, 2), ...rounds("c", "review", 1)];
    expect(week(run([...events, status("done")]), run([status("failed")])).rounds).toEqual({
      repair: { total: 3, perRun: 1.5 },
      review: { total: 2, perRun: 1 },
    });
  });

  test("the meter sums one assignment by model, with summaries and wasted replies", () => {
    const meter = new Meter();
    const reply = { type: "reply", reply: { usage: used(1) } };
    const rounds = [1, 2].flatMap((round) => [{ type: "round", round }, reply]);
    const fallback = [{ type: "waste", usage: used(1) }, { type: "conversation", model: "b", usage: used(1) }, reply];
    for (const entry of [{ type: "conversation", model: "a" }, ...rounds, ...fallback]) meter.take(entry);
    const assignment = { agent: "x", role: "fixer", round: 2, brief: { kind: "fix" } };
    expect(meter.reading(assignment, 5)[0]).toMatchObject({ model: "b", models: { a: used(2), b: used(2) } });
    expect(meter.reading({ ...assignment, round: 3 }, 5)).toBeUndefined();
  });
});

describe("DORA", () => {
  test.each([
    [8, 7, "elite"],
    [7, 7, "high"],
    [1, 7, "high"],
    [1, 8, "medium"],
    [1, 30, "medium"],
    [1, 31, "low"],
    [0, 29, null],
    [0, 30, "low"],
  ])("%i deployments in %i days are %s", (count, days, grade) => {
    expect(
      dora(
        times(count, () => deployed("succeeded")),
        days,
      ).deployments.grade,
    ).toBe(grade);
  });

  test.each([
    [HOUR_MS - 1, "elite"],
    [HOUR_MS, "high"],
    [DAY_MS - 1, "high"],
    [DAY_MS, "medium"],
    [7 * DAY_MS - 1, "medium"],
    [7 * DAY_MS, "low"],
  ])("a lead time or a time to restore of %i ms is %s", (medianMs, grade) => {
    const found = dora([deployed("failed", medianMs), deployed("succeeded", 0, { startedAt: ago(medianMs) })]);
    expect(found).toMatchObject({ leadTime: { medianMs, grade }, timeToRestore: { medianMs, grade } });
  });

  test.each([
    [4, "elite"],
    [5, "high"],
    [9, "high"],
    [10, "medium"],
    [14, "medium"],
    [15, "low"],
  ])("%i failed changes in 100 are %s", (failed, grade) => {
    const known = times(100, (_, index) => deployed(index < failed ? "failed" : "succeeded"));
    expect(dora([...known, deployed("unknown")]).changeFailureRate).toMatchObject({ rate: failed / 100, grade });
  });

  test("only its own repository restores a failure, and an open one has no grade that could still fall", () => {
    const open = (ms) => dora([deployed("failed", ms), deployed("succeeded", 0, { repo: "c/d" })]).timeToRestore;
    expect(open(HOUR_MS)).toEqual({ count: 1, unrestored: 1, medianMs: HOUR_MS, grade: null });
    expect(open(7 * DAY_MS).grade).toBe("low");
  });

  test("a deployment that is told twice counts once, from the start of its run", () => {
    const events = ["unknown", "succeeded", "succeeded"].map((each) => deployed(each, 0, { commit: "c" }));
    expect(week(run(events, { createdAt: ago(9 * DAY_MS) })).dora).toMatchObject({
      deployments: { count: 1, unknown: 0 },
      leadTime: { medianMs: 9 * DAY_MS },
    });
  });
});

describe("tuning", () => {
  const SETTINGS = { slots: 2, intervalMs: 60_000, mostSlots: 4, leastIntervalMs: 20_000 };
  const NONE = Tuning.parse({});
  const tune = (metrics, before = NONE, settings = SETTINGS) => tuned(metrics, settings, before);
  const failing = (failed, count) =>
    week(times(count, (_, index) => run([status(index < failed ? "failed" : "done")])));
  const leading = (ms, count = 7) => week(times(count, () => run([deployed("succeeded")], { createdAt: ago(ms) })));
  const restoring = (ms) => week(run([deployed("failed", ms, { seq: 1 }), deployed("succeeded", 0, { seq: 2 })]));

  test.each([
    [20, undefined, false],
    [21, undefined, true],
    [40, undefined, true],
    [41, "full", true],
  ])("%i failures in 100 give the pipeline %s and review %s", (failed, pipeline, addsReview) => {
    const changes = week(times(100, (_, index) => run([deployed(index < failed ? "failed" : "succeeded")])));
    for (const metrics of [failing(failed, 100), changes])
      expect(tune(metrics).tuning).toMatchObject({ pipeline, addsReview });
  });

  test.each([
    [2 * HOUR_MS, {}],
    [2 * HOUR_MS + 1, { modelTriage: true }],
    [4 * HOUR_MS, { modelTriage: true }],
    [4 * HOUR_MS + 1, { modelTriage: true, slots: 3, intervalMs: 30_000 }],
  ])("a lead time of %i ms gives %o", (ms, change) => {
    expect(tune(leading(ms)).tuning).toEqual({ ...NONE, ...change });
  });

  test("it goes on up to the bounds, says only what changed, and is undone on recovery", () => {
    const slow = leading(5 * HOUR_MS);
    const { tuning, reasons } = tune(slow, tune(slow).tuning);
    expect(reasons).toEqual([
      "The lead time is 5h, so the daemon has 4 slots.",
      "The lead time is 5h, so the daemon polls every 20s.",
    ]);
    expect(tune(slow, tuning)).toEqual({ tuning, reasons: [] });
    const back = tune(leading(HOUR_MS), { ...tuning, pipeline: "full", recommendations: [AUTO_MERGE, AUTO_ROLLBACK] });
    expect([back.tuning, back.reasons.length]).toEqual([NONE, 6]);
    const beyond = { ...SETTINGS, slots: 9, intervalMs: 1000 };
    expect(tune(slow, NONE, beyond).tuning).toEqual({ ...NONE, modelTriage: true });
  });

  test("too little data changes nothing, either way", () => {
    const before = { ...NONE, pipeline: "full", slots: 3, recommendations: [AUTO_ROLLBACK] };
    for (const metrics of [week(), failing(4, 4), failing(0, 4), leading(9 * HOUR_MS, 4)])
      for (const tuning of [NONE, before]) expect(tune(metrics, tuning)).toEqual({ tuning, reasons: [] });
    expect(tune(failing(5, 5)).reasons[0]).toBe("100% of 5 runs failed, so runs use the pipeline full.");
  });

  test("auto-merge and auto-rollback are only recommended", () => {
    const advice = (metrics) => tune(metrics).tuning.recommendations;
    expect(tune(leading(1, 6)).tuning).toEqual({ ...NONE, recommendations: [AUTO_MERGE] });
    expect([leading(1, 7), restoring(2 * HOUR_MS), restoring(2 * HOUR_MS + 1)].map(advice)).toEqual([
      [],
      [],
      [AUTO_ROLLBACK],
    ]);
  });
});
