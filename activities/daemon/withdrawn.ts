import { Taken } from "../../infra/bus/claims.ts";
import type { Backlog } from "../../infra/trackers/backlog.ts";
import type { Tracker } from "../../infra/trackers/tracker.ts";
import type { Entry } from "../../schemas/backlog.ts";
import { TrackerError } from "../../schemas/failure.ts";
import { carries } from "../../schemas/issue-clues.ts";
import { resumed } from "../../schemas/resuming.ts";
import { hasStopped, type RunState } from "../../schemas/run-state.ts";
import type { Shift } from "./shift.ts";

/** Cancels the runs whose issues are no longer wanted as they were. */
export async function cancelWithdrawn(shift: Shift, { entries, tracker }: Backlog, runs: RunState[]): Promise<void> {
  const listed = new Map(entries.map((entry) => [entry.issue.key, entry]));
  for (const run of runs) {
    const key = run.issue?.key;
    if (!key || run.pullRequest?.merged) continue;
    const entry = listed.get(key);
    const asking = entry ? whyOutdated(shift, tracker, entry, run) : whyUnlisted(shift, tracker, key, run);
    const why = await asking.catch((error) => whyUnanswered(error, run));
    if (!why) continue;
    // It takes a workflow to tell the issue.
    await shift.order({ type: "cancel", state: hasStopped(run) ? resumed(run, run.settings) : run });
    await shift.tell("cancelled", `${key} ${why}, so ${run.id} is cancelled.`, key, `cancelled ${run.id}`);
  }
}

/** The label may go and come back between two polls. A person who has resumed the run may have done so since. */
async function whyOutdated(shift: Shift, tracker: Tracker, entry: Entry, run: RunState): Promise<string | undefined> {
  const { issue } = entry;
  const { started } = entry.claim;
  if (started?.run !== run.id || run.attempt > 1 || started.updatedAt === issue.updatedAt) return undefined;
  const mandate = await tracker.mandate(issue.key, started.label);
  if (mandate.id !== started.mandate && "text" in mandate) return "was labelled anew";
  await shift.bus.claims.note(issue, { started: { ...started, updatedAt: issue.updatedAt } });
  return undefined;
}

/** A list may lag or skip, so the issue itself is asked. A merge closes it, so once there is a pull request, that decides. */
async function whyUnlisted(shift: Shift, tracker: Tracker, key: string, run: RunState): Promise<string | undefined> {
  const { label } = shift.daemon.settings;
  const issue = await tracker.issue(key);
  if (!issue.isOpen) return run.pullRequest ? undefined : "was closed";
  // A daemon that was started again with another label leaves the earlier runs alone.
  if (carries(run.settings.labels, label) && !carries(issue.labels, label)) return "has lost its label";
  // It was moved, or its repository renamed, and would get a second run under its new key.
  if (issue.key !== key) await shift.bus.claims.take(issue, { run: run.id });
  return undefined;
}

function whyUnanswered(error: unknown, run: RunState): string | undefined {
  if (error instanceof Taken) return undefined;
  if (!(error instanceof TrackerError) || error.isPassing) throw error;
  return error.kind === "missing" && !run.pullRequest ? "is gone" : undefined;
}
