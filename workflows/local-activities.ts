import { proxyLocalActivities } from "@temporalio/workflow";
import type { LocalActivities } from "../activities/activities.ts";

/**
 * A local activity costs no trip through a queue, and its arguments stay out of the history. One that keeps failing
 * waits on a timer, so that the workflow can move to a worker that is not cut off from NATS.
 */
export const { record, place, isStored } = proxyLocalActivities<LocalActivities>({
  startToCloseTimeout: "5s",
  localRetryThreshold: "1s",
  retry: { initialInterval: "600ms", maximumInterval: "4s" },
});
