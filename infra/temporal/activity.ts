import { ApplicationFailure, CancelledFailure, Context } from "@temporalio/activity";
import { messageOf, Refusal, RunFailure } from "../../schemas/failure.ts";

const HEARTBEAT_MS = 500;
const TRIES_FOR_THE_UNKNOWN = 3;

export interface Attempt {
  /** Ranks the tries of all steps by Temporal's own clock: a later one has a greater order. */
  order: number[];
  /** The run was cancelled, the step was given to another worker, or this one has to stop now. */
  signal: AbortSignal;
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
  const { scheduledTimestampMs, attempt: number } = context.info;
  const heart = setInterval(() => context.heartbeat(), HEARTBEAT_MS);
  try {
    return await work({ order: [scheduledTimestampMs, number], signal: context.cancellationSignal });
  } catch (error) {
    throw asFailure(error, context);
  } finally {
    clearInterval(heart);
  }
}

function asFailure(error: unknown, { cancellationSignal, cancellationDetails, info }: Context): Error {
  if (cancellationDetails?.cancelRequested) return new CancelledFailure("cancelled");
  if (error instanceof RunFailure) return ApplicationFailure.nonRetryable(error.message, error.code);
  if (error instanceof Elsewhere) return ApplicationFailure.retryable(error.message, error.failure.code);
  if (cancellationSignal.aborted) return ApplicationFailure.retryable("The worker has stopped.", "internal");
  if (error instanceof Refusal) return ApplicationFailure.nonRetryable(error.message, "setup");
  const nonRetryable = info.attempt >= TRIES_FOR_THE_UNKNOWN;
  return ApplicationFailure.create({ message: messageOf(error), type: "internal", nonRetryable });
}
