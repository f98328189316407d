import type { RunState } from "../run-state.ts";
import type { ErrandWording } from "../wording.ts";

export const REVIEW_WORDING: Record<string, ErrandWording> = {};

export type AssessmentView = Record<string, never>;

export function reviewView(_state: RunState): AssessmentView | undefined {
  return undefined;
}
