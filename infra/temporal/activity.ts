import { ApplicationFailure, CancelledFailure, Context } from "@temporalio/activity";
import { Lost, messageOf, Refusal, RunFailure, TrackerError, Unreachable } from "../../schemas/failure.ts";
import { NewerFormat } from "../../schemas/format.ts";
import { isDiskFullError } from "../system/disk.ts";

const HEARTBEAT_MS = 500;
const LONGEST_PAUSE_MS = 60_000;
const TRIES_FOR_THE_UNKNOWN = 3;

export interface Attempt {
  /** Ranks the tries of all steps by Temporal's own clock: a later one has a greater order. */
  order: number[];
  /** The run was cancelled, the step was given to another worker, or this one has to stop now. */
  signal: AbortSignal;
  /** Temporal has given up on this try, because it did not hear from it in time. */
  isReplaced(): boolean;
}

/** This worker cannot do the step, but another may, or this one later. `failure` stands if none ever does. */
export class Elsewhere extends Error {
  override readonly name = "Elsewhere";

  constructor(readonly failure: RunFailure) {
    super(failure.message);
  }
}

/** Keeps an activity's heart beating whatever it waits for, and is the one place where an error becomes a retry. */
export async function runActivity<T>(work: (attempt: Attempt) => Promise<T>): Promise<T> {
  const context = Context.current();
  const { scheduledTimestampMs, attempt: number, heartbeatDetails } = context.info;
  // Temporal's own count includes the tries whose workers died, which say nothing against the step.
  const mishaps = Number(heartbeatDetails ?? 0);
  const heart = setInterval(() => context.heartbeat(mishaps), HEARTBEAT_MS);
  const isReplaced = (): boolean =>
    Boolean(context.cancellationDetails?.notFound || context.cancellationDetails?.timedOut);
  try {
    return await work({ order: [scheduledTimestampMs, number], signal: context.cancellationSignal, isReplaced });
  } catch (error) {
    throw knownFailure(error, context) ?? mishap(error, context, mishaps + 1);
  } finally {
    clearInterval(heart);
  }
}

function knownFailure(error: unknown, { cancellationSignal, cancellationDetails, info }: Context): Error | undefined {
  if (cancellationDetails?.cancelRequested && !cancellationDetails.notFound) return new CancelledFailure("cancelled");
  if (error instanceof Lost) return ApplicationFailure.nonRetryable(error.message, error.code, error.what);
  if (error instanceof RunFailure) return ApplicationFailure.nonRetryable(error.message, error.code);
  if (error instanceof Elsewhere) return ApplicationFailure.retryable(error.message, error.failure.code);
  if (cancellationSignal.aborted) return ApplicationFailure.retryable("The worker has stopped.", "internal");
  if (error instanceof TrackerError) return trackerFailure(error, info.attempt);
  if (error instanceof Unreachable || error instanceof NewerFormat)
    return ApplicationFailure.retryable(error.message, "setup");
  if (error instanceof Refusal) return ApplicationFailure.nonRetryable(error.message, "setup");
  return undefined;
}

/** Temporal does the waiting, so it takes no slot and adds nothing to the history. */
function trackerFailure({ message, isPassing, retryAt }: TrackerError, attempt: number): Error {
  const waitMs = retryAt ? retryAt - Date.now() : Math.min(250 * 2 ** attempt, LONGEST_PAUSE_MS);
  const nextRetryDelay = Math.max(Math.round(waitMs), 1);
  return ApplicationFailure.create({ message, type: "delivery", nonRetryable: !isPassing, nextRetryDelay });
}

/** A full disk gets its further tries too: the command that filled it may be another run's, and gone by then. */
function mishap(error: unknown, context: Context, count: number): Error {
  context.heartbeat(count);
  const nonRetryable = count >= TRIES_FOR_THE_UNKNOWN;
  if (!isDiskFullError(error))
    return ApplicationFailure.create({ message: messageOf(error), type: "internal", nonRetryable });
  const message = `The disk is full: ${messageOf(error)}\nFree some space on the worker, and resume the run.`;
  return ApplicationFailure.create({ message, type: "disk", nonRetryable, nextRetryDelay: "2s" });
}
