import { CommanderError } from "commander";
import { messageOf, Refusal, RunFailure } from "../schemas/failure.ts";
import type { RunStatus } from "../schemas/run-state.ts";
import { say } from "./output/print.ts";

export const EXIT = { done: 0, failed: 1, refused: 2, waiting: 3, paused: 3, cancelled: 4, interrupted: 130 };

export function exitCodeOf(status: RunStatus): number {
  return status === "running" ? EXIT.interrupted : EXIT[status];
}

/** Says what went wrong, and returns the exit code for it. */
export function exitCodeFor(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.done : EXIT.refused;
  const isExpected = error instanceof Refusal || error instanceof RunFailure;
  if (isExpected) say(error.message);
  else if (process.env.WAGGLE_DEBUG && error instanceof Error) say(error.stack ?? error.message);
  else say(`Something unexpected went wrong: ${messageOf(error)}\nSet WAGGLE_DEBUG=1 to see where.`);
  return error instanceof Refusal ? EXIT.refused : EXIT.failed;
}
