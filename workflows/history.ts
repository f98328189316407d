import { CancellationScope, continueAsNew, workflowInfo } from "@temporalio/workflow";
import type { Run } from "./run.ts";

/** Beyond this a workflow continues as new, so that a worker which takes it over has little to replay. */
export const MOST_EVENTS = 400;

export function isHistoryLong(): boolean {
  return workflowInfo().historyLength > MOST_EVENTS;
}

/**
 * Leaves the history behind, and enters the running stage again from its top. `gather` puts into the state whatever
 * has come meanwhile. It returns only if the run has been cancelled, as that would not be carried over.
 */
export async function startAfresh(run: Run, gather = (): void => {}): Promise<void> {
  for (let step = -1; step !== run.state.step; ) {
    gather();
    step = run.state.step;
    await run.settle();
  }
  if (!CancellationScope.current().consideredCancelled) await continueAsNew(run.state);
}
