import { ActivityCancellationType, proxyActivities, proxyLocalActivities } from "@temporalio/workflow";
import type { Activities } from "../activities/activities.ts";

/** A step is bounded by its own timeouts and the budget. These bounds are for a worker that dies. */
export const activities = proxyActivities<Omit<Activities, "record">>({
  startToCloseTimeout: "48h",
  heartbeatTimeout: "10s",
  cancellationType: ActivityCancellationType.WAIT_CANCELLATION_COMPLETED,
  retry: { initialInterval: "200ms", maximumInterval: "2s", maximumAttempts: 200 },
});

/** A local activity costs no trip through the queue, and its arguments stay out of the history. */
export const { record } = proxyLocalActivities<Pick<Activities, "record">>({
  startToCloseTimeout: "8s",
  retry: { initialInterval: "200ms", maximumInterval: "5s" },
});
