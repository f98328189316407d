import type { RunState } from "../run-state.ts";
import { plural } from "../text.ts";
import type { AnalysisView } from "../views/errands.ts";
import type { ErrandWording } from "../wording.ts";
import { CONCLUSIONS_FILE } from "./conclusions.ts";
import type { Analysis } from "./state.ts";

export const ANALYSIS_WORDING: Record<string, ErrandWording> = { analyze: { done, rows, next } };

export function analysisView({ id, analysis }: RunState): AnalysisView | undefined {
  if (!analysis) return undefined;
  const { depth, perspectives, outcome } = analysis;
  const whole = outcome && { command: `waggle export ${id}`, file: CONCLUSIONS_FILE };
  return { depth, perspectives, rounds: roundsDiscussed(analysis), ...outcome, whole };
}

export function roundsDiscussed({ rounds }: Analysis): number {
  return Math.max(0, rounds.length - 1);
}

function done({ analysis, gaps = [] }: RunState): string {
  const { conclusions = [], citations } = analysis?.outcome ?? {};
  const flaws = [
    conclusions.length === 0 && "NO CONCLUSIONS",
    gaps.length > 0 && `${plural(gaps.length, "part")} MISSING`,
    citations?.unverified && `${plural(citations.unverified, "citation")} NOT VERIFIED`,
  ].filter(Boolean);
  return flaws.length ? `Analysed, but with ${flaws.join(" and ")}.` : "Analysed.";
}

function rows({ analysis }: RunState): Record<string, string[]> {
  if (!analysis) return {};
  const { depth, perspectives, outcome } = analysis;
  const found =
    outcome &&
    `${plural(outcome.conclusions.length, "conclusion")}, ${plural(outcome.recommendations.length, "recommendation")}`;
  const how = `${perspectives.join(", ")} (${depth}, ${plural(roundsDiscussed(analysis), "round")} of discussion)`;
  return { Analysis: found ? [how, found] : [how] };
}

function next({ id, status }: RunState): string[] | undefined {
  return status === "done" ? [`waggle report ${id}`, `waggle export ${id}`] : undefined;
}
