import type { Backlog } from "../../infra/trackers/backlog.ts";
import { TrackerError } from "../../schemas/failure.ts";
import { carries } from "../../schemas/issue-clues.ts";
import { resumed } from "../../schemas/resuming.ts";
import { hasStopped, type RunState } from "../../schemas/run-state.ts";
import type { Shift } from "./shift.ts";

/** Cancels the runs whose issues are no longer wanted. A list may lag or skip, so the issue itself is asked. */
export async function cancelWithdrawn(shift: Shift, backlog: Backlog, runs: RunState[]): Promise<void> {
  const listed = new Set(backlog.entries.map(({ issue }) => issue.key));
  for (const run of runs) {
    const key = run.issue?.key;
    const why =
      key &&
      !listed.has(key) &&
      !run.pullRequest?.merged &&
      (await whyWithdrawn(backlog, key, run, shift.daemon.settings.label));
    if (!why) continue;
    // It takes a workflow to tell the issue.
    await shift.order({ type: "cancel", state: hasStopped(run) ? resumed(run, run.settings) : run });
    await shift.tell("cancelled", `${key} ${why}, so ${run.id} is cancelled.`, key);
  }
}

/** A merge closes the issue, so once there is a pull request, that decides. */
async function whyWithdrawn(
  { tracker }: Backlog,
  key: string,
  run: RunState,
  label: string,
): Promise<string | undefined> {
  try {
    const { isOpen, labels } = await tracker.issue(key);
    if (!isOpen) return run.pullRequest ? undefined : "was closed";
    // A daemon that was started again with another label leaves the earlier runs alone.
    if (!carries(run.settings.labels, label)) return undefined;
    return carries(labels, label) ? undefined : "has lost its label";
  } catch (error) {
    if (!(error instanceof TrackerError) || error.isPassing) throw error;
    return error.kind === "missing" && !run.pullRequest ? "is gone" : undefined;
  }
}
