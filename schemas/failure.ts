export const REASON_CODES = [
  "checks",
  "review",
  "policy",
  "build",
  "out-of-scope",
  "no-change",
  "stuck",
  "budget",
  "model",
  "setup",
  "rejected",
  "cancelled",
  "paused",
  "delivery",
  "deployment",
  "disk",
  "lost",
  "internal",
] as const;
export type ReasonCode = (typeof REASON_CODES)[number];

/** Ends a run for a reason that trying again would not change. The message gives the cause and the fix. */
export class RunFailure extends Error {
  override readonly name = "RunFailure";

  constructor(
    readonly code: ReasonCode,
    message: string,
  ) {
    super(message);
  }
}

/** Something that was stored is gone, as after a power cut. `what` is its name, or its commit. */
export class Lost extends RunFailure {
  constructor(readonly what: string) {
    super("lost", `NATS has lost ${what}. Start the task again.`);
  }
}

export function lostJournal(agent: string): Lost {
  return new Lost(`the end of the journal of ${agent}`);
}

/** Bad usage, configuration or set-up, which the user can mend. The message gives the cause and the fix. */
export class Refusal extends Error {
  override readonly name = "Refusal";
}

/** What was asked for is not there. */
export class Missing extends Refusal {}

/** The caller has no right to this. */
export class Forbidden extends Refusal {}

/** The run is in no state for this, though it may have been when the caller looked. */
export class Untimely extends Refusal {}

/** A server is away, and may come back. */
export class Unreachable extends Refusal {}

/**
 * A tracker's answer was no. `limit` and `passing` go away by themselves, the first at `retryAt`. `denied` is about
 * the token, `missing` about the thing or the right to see it, and `refused` is all the rest.
 */
export class TrackerError extends Refusal {
  constructor(
    readonly kind: "limit" | "passing" | "denied" | "missing" | "refused",
    message: string,
    readonly retryAt?: number,
  ) {
    super(message);
  }

  get isPassing(): boolean {
    return this.kind === "limit" || this.kind === "passing";
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
