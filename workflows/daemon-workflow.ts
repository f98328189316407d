import {
  condition,
  continueAsNew,
  defineSignal,
  isCancellation,
  proxyActivities,
  setHandler,
  workflowInfo,
} from "@temporalio/workflow";
import type { DaemonActivities } from "../activities/activities.ts";
import { WAKE_SIGNAL } from "../schemas/names.ts";
import { MOST_EVENTS } from "./history.ts";

const AFTER_FAILURE_MS = 60_000;

const { pollDaemon } = proxyActivities<DaemonActivities>({
  startToCloseTimeout: "1h",
  heartbeatTimeout: "8s",
  retry: { initialInterval: "200ms", maximumInterval: "10s" },
});

/** Polls until the daemon is stopped. What a poll goes by is in NATS, so a signal only has to say that it has changed. */
export async function daemon(id: string, pool: string): Promise<void> {
  let isWoken = false;
  setHandler(defineSignal(WAKE_SIGNAL), () => {
    isWoken = true;
  });
  while (workflowInfo().historyLength < MOST_EVENTS) {
    isWoken = false;
    const waitMs = await pollDaemon(id, pool).catch((error) =>
      isCancellation(error) ? Promise.reject(error) : AFTER_FAILURE_MS,
    );
    if (waitMs !== null) await condition(() => isWoken, waitMs);
    else if (!isWoken) return;
  }
  await continueAsNew<typeof daemon>(id, pool);
}
