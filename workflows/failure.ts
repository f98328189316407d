import { ActivityFailure, ApplicationFailure, isCancellation, TemporalFailure } from "@temporalio/workflow";
import { REASON_CODES, RunFailure } from "../schemas/failure.ts";
import type { Reason } from "../schemas/run-state.ts";

/** Why a stage ended. A bug in workflow code is thrown on: Temporal then holds the run until a mended worker comes. */
export function reasonOf(error: unknown): Reason {
  if (error instanceof RunFailure) return { code: error.code, message: error.message };
  if (isCancellation(error)) return { code: "cancelled", message: "The run was cancelled." };
  if (!(error instanceof TemporalFailure)) throw error;
  const cause = error instanceof ActivityFailure ? (error.cause ?? error) : error;
  const code = REASON_CODES.find((each) => cause instanceof ApplicationFailure && cause.type === each);
  return { code: code ?? "internal", message: cause.message };
}

/** The status of a stage or a run that has ended. */
export function endingOf(reason: Reason | null): "done" | "failed" | "cancelled" {
  if (!reason) return "done";
  return reason.code === "cancelled" ? "cancelled" : "failed";
}
