import { doraOf } from "./dora.ts";
import { DAY_MS } from "./duration.ts";
import { median, share, sum } from "./figures.ts";
import { figuresOf, type RunFigures, type RunRecord, type Spending } from "./run-figures.ts";
import { sumUsage, usdOf } from "./usage.ts";
import type { Group, Metrics, NamedGroup, Rounds } from "./views/metrics.ts";

/** `records` are of the runs that have an event in the `days` up to `now`. */
export function metricsOf(records: RunRecord[], days: number, now: number): Metrics {
  const since = new Date(now - days * DAY_MS).toISOString();
  const runs = records.map((record) => figuresOf(record, since));
  const judged = runs.filter(isJudged).filter(({ isUnmetered }) => !isUnmetered);
  const rounds = (counts: number[]): Rounds => ({ total: sum(counts), perRun: share(sum(counts), counts.length) });
  const deployments = runs.flatMap((run) => run.deployments).sort((a, b) => a.seq - b.seq);
  return {
    days,
    since,
    until: new Date(now).toISOString(),
    total: groupOf(runs),
    byPipeline: grouped(runs, (run) => [[run.pipeline, run]]),
    byRole: grouped(runs, (run) => splitBy("role", run)),
    byModel: grouped(runs, (run) => splitBy("model", run)),
    byDay: grouped(runs, splitByDay).sort((a, b) => a.name.localeCompare(b.name)),
    rounds: { repair: rounds(judged.map((run) => run.repairs)), review: rounds(judged.map((run) => run.reviews)) },
    dora: doraOf(deployments, days, now),
  };
}

function groupOf(runs: RunFigures[]): Group {
  const counts = { done: 0, failed: 0, cancelled: 0, open: 0 };
  for (const { outcome } of runs) if (outcome) counts[outcome]++;
  const spent = runs.flatMap((run) => run.spent);
  const usage = sumUsage(spent.map((each) => each.usage));
  return {
    runs: counts,
    successRate: share(counts.done, counts.done + counts.failed),
    medianRunMs: median(runs.filter(isJudged).map((run) => run.workingMs)),
    agentMs: sum(spent.map(({ ms }) => ms)),
    usd: runs.some((run) => run.isUnmetered) ? null : usdOf(usage),
    usage,
    cacheHitRate: share(usage.cachedTokens, usage.inputTokens),
  };
}

/** The dearest first. */
function grouped(runs: RunFigures[], partsOf: (run: RunFigures) => [string, RunFigures][]): NamedGroup[] {
  const groups = new Map<string, RunFigures[]>();
  for (const [name, part] of runs.flatMap(partsOf)) {
    if (!groups.has(name)) groups.set(name, []);
    groups.get(name)?.push(part);
  }
  return [...groups]
    .map(([name, parts]) => ({ name, ...groupOf(parts) }))
    .sort((a, b) => b.usage.knownUsd - a.usage.knownUsd || a.name.localeCompare(b.name));
}

function splitBy(key: keyof Pick<Spending, "role" | "model">, run: RunFigures): [string, RunFigures][] {
  const names = new Set(run.ever.map((each) => each[key]));
  return [...names].map((name) => [name, { ...run, spent: run.spent.filter((each) => each[key] === name) }]);
}

function splitByDay(run: RunFigures): [string, RunFigures][] {
  const dayOf = (time: string): string => time.slice(0, 10);
  const last = run.outcome && run.changedAt && dayOf(run.changedAt);
  return [...new Set([...run.spent.map(({ at }) => dayOf(at)), ...(last ? [last] : [])])].map((day) => [
    day,
    { ...run, outcome: day === last ? run.outcome : undefined, spent: run.spent.filter(({ at }) => dayOf(at) === day) },
  ]);
}

function isJudged({ outcome }: RunFigures): boolean {
  return outcome === "done" || outcome === "failed";
}
