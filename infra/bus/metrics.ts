import { MOST_DAYS } from "../../schemas/choices.ts";
import { isDaemonId } from "../../schemas/daemon.ts";
import { DAY_MS } from "../../schemas/duration.ts";
import type { RunEvent } from "../../schemas/event.ts";
import { Refusal } from "../../schemas/failure.ts";
import { metricsOf } from "../../schemas/metrics.ts";
import { MEASURED, type RunRecord } from "../../schemas/run-figures.ts";
import type { RunHead } from "../../schemas/run-head.ts";
import type { Metrics } from "../../schemas/views/metrics.ts";
import type { Bus } from "./bus.ts";

const RUNS_AT_ONCE = 50;

export interface MetricsOptions {
  days: number;
  /** Default: every run, and what daemons have spent themselves. */
  isWanted?: (run: RunHead) => boolean;
  /** Runs that the caller has read already. */
  known?: RunHead[];
}

export async function readMetrics(bus: Bus, { days, isWanted, known = [] }: MetricsOptions): Promise<Metrics> {
  if (!(days > 0 && days <= MOST_DAYS)) throw new Refusal(`Metrics cover up to ${MOST_DAYS} days, and more than 0.`);
  const now = Date.now();
  const since = new Date(now - days * DAY_MS);
  const after = await bus.events.seqBefore(since);
  const byRun = new Map<string, RunEvent[]>();
  for await (const event of bus.events.scan({ after, types: MEASURED })) {
    if (!byRun.has(event.run)) byRun.set(event.run, []);
    byRun.get(event.run)?.push(event);
  }
  const heads = new Map(known.map((head) => [head.id, head]));
  const recordOf = async ([run, events]: [string, RunEvent[]]): Promise<RunRecord[]> => {
    const state = heads.get(run) ?? (await bus.runHeads.get(run));
    if (isWanted && !(state && isWanted(state))) return [];
    if (!state) return [{ pipeline: isDaemonId(run) ? "daemon" : "unknown", events }];
    const { pipeline, createdAt, agents } = state;
    const earlier: RunEvent[] = [];
    if (Date.parse(createdAt) < since.getTime())
      for await (const event of bus.events.scan({ run, last: after, types: MEASURED })) earlier.push(event);
    const hasWorked = Object.values(agents).some(({ finished }) => finished);
    return [{ pipeline, createdAt, hasWorked, events: [...earlier, ...events] }];
  };
  const records: RunRecord[] = [];
  for (const waiting = [...byRun]; waiting.length; )
    records.push(...(await Promise.all(waiting.splice(0, RUNS_AT_ONCE).map(recordOf))).flat());
  return metricsOf(records, days, now);
}
