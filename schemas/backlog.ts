import type { Claim } from "./claim.ts";
import type { Issue } from "./issue.ts";
import type { RunState } from "./run-state.ts";
import type { ScorePart } from "./score.ts";

/** A labelled issue. One that is `taken` has an open run, and for one that is `settled` nothing is left to do. */
export interface Entry {
  issue: Issue;
  status: "queued" | "taken" | "settled";
  claim: Claim;
  /** Its latest run, whoever started it, unless it is settled. */
  run?: RunState;
}

export interface Ranked extends Entry {
  score: number;
  parts: ScorePart[];
  isBlocked: boolean;
}
