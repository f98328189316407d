import type { Deployment } from "./dora.ts";
import type { RunEvent } from "./event.ts";
import { isErrand } from "./pipeline-rules.ts";
import { hasEnded, type RunStatus } from "./run-state.ts";
import { NO_USAGE, type Usage } from "./usage.ts";

type UsageEvent = Extract<RunEvent, { type: "usage" }>;

/** The events that figures are made of. */
export const MEASURED: RunEvent["type"][] = ["run", "usage", "pull-request", "deployment"];

/** A run's events from its very first, and what its stored state adds to them. */
export interface RunRecord {
  pipeline: string;
  createdAt?: string;
  /** An agent has finished something, so there must have been a cost. */
  hasWorked?: boolean;
  events: RunEvent[];
}

export interface Spending {
  at: string;
  role: string;
  model: string;
  usage: Usage;
  ms: number;
}

/** What one run adds to the metrics of a window. */
export interface RunFigures {
  pipeline: string;
  /** How it stands, if it is an attempt at a task that is open or has ended in the window. */
  outcome?: "done" | "failed" | "cancelled" | "open";
  /** When its status last changed, or else the start of the window. */
  changedAt?: string;
  workingMs: number;
  repairs: number;
  reviews: number;
  /** It has worked, and no event says at what cost. */
  isUnmetered: boolean;
  /** All that it has ever spent, and the part that fell in the window. */
  ever: Spending[];
  spent: Spending[];
  deployments: Deployment[];
}

export function figuresOf({ pipeline, createdAt, hasWorked, events }: RunRecord, since: string): RunFigures {
  const readings = events.filter((event) => event.type === "usage");
  const ever = spendingOf(readings);
  const last = events.findLast((event) => event.type === "run");
  const outcome = last && isAttempt(pipeline) ? outcomeOf(last.status) : undefined;
  const reviews = roundsOf(readings, "review");
  return {
    pipeline,
    outcome: outcome === "open" || (last && last.at >= since) ? outcome : undefined,
    changedAt: last && (last.at > since ? last.at : since),
    workingMs: workingMsOf(events),
    repairs: roundsOf(readings, "repair").length,
    reviews: Math.max(0, ...reviews.map((agent) => reviews.filter((each) => each === agent).length)),
    isUnmetered: Boolean(hasWorked) && readings.length === 0,
    ever,
    spent: ever.filter(({ at }) => at >= since),
    deployments: deploymentsOf(events)
      .filter(({ at }) => at >= since)
      .map((event) => ({ ...event, startedAt: createdAt })),
  };
}

/** Whether runs of this pipeline set out to do a task, and so can succeed or fail at one. */
export function isAttempt(pipeline: string): boolean {
  return !isErrand(pipeline);
}

function outcomeOf(status: RunStatus): RunFigures["outcome"] {
  return hasEnded(status) ? (status as RunFigures["outcome"]) : "open";
}

/** A reading is an assignment's total, so only what it has more than the one before is new. */
function spendingOf(readings: UsageEvent[]): Spending[] {
  const totals = new Map<string, Usage>();
  return readings.flatMap(({ agent, role, round, at, models, ...last }) =>
    Object.entries(models).flatMap(([model, total]) => {
      const key = `${round} ${model} ${agent}`;
      const before = totals.get(key) ?? NO_USAGE;
      if (total.calls <= before.calls) return [];
      totals.set(key, total);
      const usage = { ...total };
      for (const name of Object.keys(usage) as (keyof Usage)[]) usage[name] = Math.max(0, total[name] - before[name]);
      return { at, role, model, usage, ms: model === last.model ? last.ms : 0 };
    }),
  );
}

/** The agent of each assignment of this kind. */
function roundsOf(readings: UsageEvent[], kind: string): string[] {
  const wanted = readings.filter(({ brief }) => brief === kind);
  return [...new Map(wanted.map(({ agent, round }) => [`${round} ${agent}`, agent])).values()];
}

/** The time for which it was running, up to the opening of its pull request. */
function workingMsOf(events: RunEvent[]): number {
  let total = 0;
  let runningSince: number | undefined;
  for (const event of events) {
    if (event.type !== "run" && event.type !== "pull-request") continue;
    const at = Date.parse(event.at);
    total += at - (runningSince ?? at);
    if (event.type === "pull-request") break;
    runningSince = event.status === "running" ? at : undefined;
  }
  return total;
}

/** A resumed run may tell of the same deployment again, or find the result of one that had none. */
function deploymentsOf(events: RunEvent[]): Deployment[] {
  const all = events.filter((event) => event.type === "deployment");
  return all.filter((event) => {
    const same = all.filter(({ commit }) => commit === event.commit);
    const isSettled = event.status === "unknown" && same.some(({ status }) => status !== "unknown");
    return !isSettled && same.find(({ status }) => status === event.status) === event;
  });
}
