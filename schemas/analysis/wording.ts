import type { RunState } from "../run-state.ts";
import type { ErrandWording } from "../wording.ts";

export const ANALYSIS_WORDING: Record<string, ErrandWording> = {};

export type AnalysisView = Record<string, never>;

export function analysisView(_state: RunState): AnalysisView | undefined {
  return undefined;
}
