import { globalHandlers } from "@temporalio/worker/lib/workflow/vm-shared";

/** The thread in which the SDK runs workflows. */
export async function main(): Promise<void> {
  // The hook takes a stack trace at every promise, only to answer the query "__stack_trace". No option turns it off.
  if (!process.env.WAGGLE_DEBUG) Object.assign(globalHandlers, { setPromiseHook() {} });
  await import("@temporalio/worker/lib/workflow/workflow-worker-thread");
}
