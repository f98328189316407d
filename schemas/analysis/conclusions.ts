import type { Depth, Perspective } from "./perspectives.ts";
import type { Claim, Synthesis } from "./results.ts";

export const CONCLUSIONS_FILE = "conclusions.json";

/** A citation that code has looked up. A verified one has its path from the repository's root, and the line's text. */
export type Checked = { file: string; line: number; note?: string } & (
  | { verified: true; text: string }
  | { verified: false; fault: string }
);

type WithChecked<Cited> = Omit<Cited, "evidence"> & { evidence: Checked[] };

export interface Observation extends WithChecked<Claim> {
  id: string;
  status: "unchecked" | "confirmed" | "disputed" | "withdrawn";
  responses: {
    round: number;
    by: Perspective;
    stance: "confirm" | "dispute" | "withdraw";
    reason: string;
    experiment?: string;
    evidence: Checked[];
  }[];
}

/** All that one analyst holds, after the rounds so far. */
export interface Standpoint {
  perspective: Perspective;
  summary: string;
  observations: Observation[];
  suggestions: string[];
  questions: string[];
  /** Its answers to a person. */
  replies: { round: number; text: string }[];
  /** What it would spend another round on. */
  unsettled?: string;
}

export interface GoalProgress {
  goal: string;
  status: "met" | "partly met" | "not started" | "unclear" | "not assessed";
  assessment: string;
  evidence: Checked[];
}

/** What `conclusions.json` holds. Until the synthesis, `summary` is null, and only the views and the trail are there. */
export interface Conclusions extends Pick<Synthesis, "conflicts" | "openQuestions"> {
  format: 1;
  run: string;
  topic: string;
  commit: string;
  depth: Depth;
  perspectives: Perspective[];
  /** Of discussion. */
  rounds: number;
  summary: string | null;
  conclusions: WithChecked<Synthesis["conclusions"][number]>[];
  recommendations: ({ rank: number } & Synthesis["recommendations"][number])[];
  goals?: GoalProgress[];
  missing: string[];
  views: Standpoint[];
  trail: string[];
  /** Distinct places, in the evidence and in the prose. */
  citations: { verified: number; unverified: number };
}
