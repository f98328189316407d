import { ActivityFailure, ApplicationFailure, isCancellation, TemporalFailure } from "@temporalio/workflow";
import { REASON_CODES, type ReasonCode, RunFailure } from "../schemas/failure.ts";
import type { Reason } from "../schemas/run-state.ts";
import { CANCELLED } from "../schemas/stopping.ts";

/** These stop every agent, and say nothing against the one that met them. */
const HALTS: ReasonCode[] = ["cancelled", "rejected", "budget", "paused", "lost"];

/** Why a stage ended. A bug in workflow code is thrown on: Temporal then holds the run until a mended worker comes. */
export function reasonOf(error: unknown): Reason {
  if (error instanceof RunFailure) return { code: error.code, message: error.message };
  // A step whose worker has died cannot say that it was cancelled. It times out, and is not tried again.
  const wasNotRetried = error instanceof ActivityFailure && error.retryState === "CANCEL_REQUESTED";
  if (isCancellation(error) || wasNotRetried) return CANCELLED;
  if (!(error instanceof TemporalFailure)) throw error;
  const cause = error instanceof ActivityFailure ? (error.cause ?? error) : error;
  const code = REASON_CODES.find((each) => cause instanceof ApplicationFailure && cause.type === each);
  return { code: code ?? "internal", message: cause.message };
}

/** Null if the work succeeds. */
export function failureOf(work: Promise<unknown>): Promise<Reason | null> {
  return work.then(() => null, reasonOf);
}

/** As `failureOf`, for work that the run can do without. What stops the whole run is thrown on. */
export function setbackOf(work: Promise<unknown>): Promise<Reason | null> {
  const unlessHalt = (error: unknown): Reason => {
    const reason = reasonOf(error);
    if (isHalt(reason)) throwAny([reason]);
    return reason;
  };
  return work.then(() => null, unlessHalt);
}

export function isHalt({ code }: Reason): boolean {
  return HALTS.includes(code);
}

/** Throws the reason that says most: a person's decision first, and a pause last. */
export function throwAny(reasons: (Reason | null)[]): void {
  const rankOf = ({ code }: Reason): number =>
    ({ cancelled: 0, rejected: 1, budget: 2, lost: 3, paused: 5 })[code as string] ?? 4;
  const [first] = reasons.filter((reason) => reason !== null).sort((a, b) => rankOf(a) - rankOf(b));
  if (first) throw new RunFailure(first.code, first.message);
}

/** Unlike `Promise.all`, it lets the others finish when one fails, so that no reply in flight is lost. */
export async function together<T>(works: Promise<T>[]): Promise<T[]> {
  throwAny(await Promise.all(works.map(failureOf)));
  return Promise.all(works);
}

/** The status of a stage or a run that has stopped. */
export function endingOf(reason: Reason | null): "done" | "failed" | "cancelled" | "paused" {
  if (!reason) return "done";
  return reason.code === "cancelled" || reason.code === "paused" ? reason.code : "failed";
}
