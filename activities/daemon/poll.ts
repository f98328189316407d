import { maskQuickly } from "../../infra/secrets/secrets.ts";
import { withHolds } from "../../infra/system/holds.ts";
import { runActivity } from "../../infra/temporal/activity.ts";
import { Backlog } from "../../infra/trackers/backlog.ts";
import { paceOf } from "../../schemas/daemon.ts";
import { DAY_MS } from "../../schemas/duration.ts";
import { messageOf } from "../../schemas/failure.ts";
import { hasEnded, type RunState } from "../../schemas/run-state.ts";
import { clip } from "../../schemas/text.ts";
import type { WorkerParts } from "../step.ts";
import { fillSlots } from "./fill.ts";
import { currentProblems } from "./problems.ts";
import { patrolIfDue, tuneIfDue } from "./rounds.ts";
import { Shift } from "./shift.ts";
import { cancelWithdrawn } from "./withdrawn.ts";

/** Returns how long to wait for the next poll, or null if the daemon has been stopped or has gone to another pool. */
export function pollDaemon(worker: WorkerParts, id: string, pool: string): Promise<number | null> {
  return runActivity(({ signal }) =>
    withHolds(worker.home, async (holds) => {
      const daemon = await worker.bus.daemons.get(id);
      if (daemon?.status !== "running" || daemon.pool !== pool) return null;
      const shift = new Shift(worker, daemon, holds, signal);
      await poll(shift).catch((error) => (signal.aborted ? Promise.reject(error) : noteFailure(shift, error)));
      return paceOf(shift.daemon).intervalMs;
    }),
  );
}

async function poll(shift: Shift): Promise<void> {
  const start = Date.now();
  const backlog = await Backlog.read(shift.bus, shift.trackers, shift.daemon);
  const runs = await openRuns(shift, backlog);
  await cancelWithdrawn(shift, backlog, runs);
  const { busy, queued } = await fillSlots(shift, backlog, runs.filter(takesSlot).length);
  if (busy === 0 && runs.every(({ issue }) => issue)) await patrolIfDue(shift);
  const seen = { polledAt: new Date().toISOString(), error: null, queued };
  await shift.change((daemon) => ({ ...seen, polls: daemon.polls + 1, problems: currentProblems(daemon, start) }));
  await tuneIfDue(shift);
}

/** A run that a person has resumed is found again by its issue. */
async function openRuns(shift: Shift, { entries }: Backlog): Promise<RunState[]> {
  const { id, runs: listed } = shift.daemon;
  const found = entries.flatMap(({ run, status }) => (status === "taken" && run?.settings.daemon === id ? run.id : []));
  const stored = await Promise.all([...new Set([...listed, ...found])].map((run) => shift.bus.runs.get(run)));
  const open = stored.flatMap((run) => (run && !hasEnded(run.status) ? run : []));
  const runs = open.map((run) => run.id);
  if (String(runs) !== String(listed)) await shift.change(() => ({ runs }));
  // It would most likely fail again, and each time costs money.
  if (stored.some((run) => run?.pipeline === "patrol" && run.status === "failed"))
    await shift.change(() => ({ patrolledAt: Date.now() + DAY_MS }));
  return open;
}

/** A run that waits for a person, or for its pull request, may do so for weeks. */
function takesSlot({ status, issue, pullRequest }: RunState): boolean {
  return status === "running" && issue !== null && !pullRequest;
}

async function noteFailure(shift: Shift, failure: unknown): Promise<void> {
  const error = clip(maskQuickly(messageOf(failure)), 1000);
  if (shift.daemon.status !== "running" || error === shift.daemon.error) return;
  await shift.change(() => ({ error }));
  await shift.tell("failed", `The poll failed, and is tried again. ${error}`);
}
