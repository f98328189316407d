import {
  ActivityCancellationType,
  ActivityFailure,
  type ActivityOptions,
  ApplicationFailure,
  scheduleActivity,
  TimeoutFailure,
} from "@temporalio/workflow";
import type { Steps } from "../activities/activities.ts";
import { ownQueue, taskQueue } from "../schemas/names.ts";
import type { Placement } from "../schemas/pool.ts";
import { kindOf } from "../schemas/step-kind.ts";
import { place } from "./local-activities.ts";

/** A step is bounded by its own timeouts and the budget. These bounds are for a worker that dies. */
const ON_ANY_WORKER: ActivityOptions = {
  startToCloseTimeout: "48h",
  heartbeatTimeout: "8s",
  cancellationType: ActivityCancellationType.WAIT_CANCELLATION_COMPLETED,
  retry: { initialInterval: "200ms", maximumInterval: "2s", maximumAttempts: 200 },
};
const ON_ONE_WORKER: ActivityOptions = {
  ...ON_ANY_WORKER,
  scheduleToStartTimeout: "2s",
  retry: { maximumAttempts: 1 },
};

interface Done {
  value: unknown;
  worker: string;
}

/** A run's activities. Each goes to the worker that did the last if that has room, and otherwise to any in its pool. */
export function stepsOf(run: { id: string; pool: string }, onLoss: (what: string) => void): Steps {
  const warm: Record<string, string> = {};
  const take = async (name: string, args: unknown[]): Promise<unknown> => {
    const placement = await place(run, kindOf(name), warm);
    const { value, worker } = await schedule(name, args, placement).catch((error) => {
      const cause = causeOf(error);
      if (cause instanceof ApplicationFailure && cause.type === "lost") onLoss(String(cause.details?.[0]));
      throw error;
    });
    warm[placement.pool] = worker;
    return value;
  };
  const stepNamed =
    (name: string) =>
    (...args: unknown[]) =>
      take(name, args);
  return new Proxy({} as Steps, { get: (_, name) => stepNamed(String(name)) });
}

async function schedule(name: string, args: unknown[], { pool, worker }: Placement): Promise<Done> {
  try {
    if (worker) return await scheduleActivity<Done>(name, args, { ...ON_ONE_WORKER, taskQueue: ownQueue(worker) });
  } catch (error) {
    const cause = causeOf(error);
    const mayMove = cause instanceof TimeoutFailure || (cause instanceof ApplicationFailure && !cause.nonRetryable);
    if (!mayMove) throw error;
  }
  return scheduleActivity<Done>(name, args, { ...ON_ANY_WORKER, taskQueue: taskQueue(pool, kindOf(name)) });
}

function causeOf(error: unknown): unknown {
  return error instanceof ActivityFailure ? error.cause : undefined;
}
