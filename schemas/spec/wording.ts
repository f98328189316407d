import { isUntested, isVerified } from "../check-rules.ts";
import type { RunState } from "../run-state.ts";
import type { SpecView } from "../views/errands.ts";
import type { ErrandWording } from "../wording.ts";
import { dissentIn } from "./consensus.ts";
import { DIMENSIONS, DOCUMENTS, type Gate, INDEX_FILE } from "./documents.ts";
import { specOf } from "./progress.ts";
import { isReady, readinessOf, type Scores, verdictOn } from "./readiness.ts";
import type { Discussion, Spec } from "./state.ts";

export const GATE_TITLES: Record<Gate, string> = {
  research: "After the research",
  requirements: "After the requirements",
  final: "At the end",
};

export const SPEC_WORDING: Record<string, ErrandWording> = {
  spec: { done: (state) => `Done. ${standingOf(specOf(state))}`, rows: rowsOf, next: nextFor },
  lifecycle: { done: (state) => `Done. ${builtLine(state)} ${standingOf(specOf(state))}`, rows: rowsOf },
};

export function specView({ spec }: RunState): SpecView | undefined {
  if (!spec?.folder) return undefined;
  const { scores = null } = verdictOn(spec) ?? {};
  return {
    folder: spec.folder,
    documents: DOCUMENTS.filter((document) => spec.documents[document]),
    ...{ ready: isReady(spec), readiness: scores && readinessOf(scores), scores },
    gaps: spec.gaps.map(({ text }) => text),
    discussions: spec.discussions.map(({ gate, voices, hasConsensus, objections }) => ({
      after: gate,
      ratings: Object.fromEntries(voices.map(({ view, rating }) => [view, rating])),
      ...{ consensus: hasConsensus, objections, dissent: dissentIn(voices) },
    })),
  };
}

export function standingOf(spec: Spec): string {
  const verdict = verdictOn(spec);
  if (!verdict) return "The spec has NOT BEEN SCORED as it stands.";
  const score = `a readiness of ${readinessOf(verdict.scores)}`;
  return isReady(spec) ? `The spec is ready, with ${score}.` : `The spec is NOT READY, with ${score}.`;
}

function scoresLine(scores: Scores): string {
  return DIMENSIONS.map((dimension) => `${dimension} ${scores[dimension]}`).join(", ");
}

export function ratingsLine({ voices }: Discussion): string {
  return voices.map(({ view, rating }) => `${view} ${rating}`).join(", ");
}

/** The dissent in the last discussion at each point. */
export function dissentOn({ discussions }: Spec): string[] {
  const latest = new Map(discussions.map(({ gate, voices }) => [gate, voices]));
  return [...latest].flatMap(([gate, voices]) => dissentIn(voices).map((line) => `${GATE_TITLES[gate]}: ${line}`));
}

function builtLine({ checks, head }: RunState): string {
  if (!isVerified(checks, head)) return "The MVP is built, but NOT VERIFIED.";
  return isUntested(checks) ? "The MVP is built, but its checks ran NO TESTS." : "The MVP is built and verified.";
}

function rowsOf({ spec, status }: RunState): Record<string, string[]> {
  if (!spec?.index) return {};
  const verdict = verdictOn(spec);
  return {
    Spec: [`${spec.folder}/${INDEX_FILE}`],
    Scores: verdict ? [scoresLine(verdict.scores)] : [],
    Critics: verdict ? [ratingsLine(verdict)] : [],
    Dissent: dissentOn(spec),
    Open: status === "done" ? (verdict?.objections ?? []) : [],
  };
}

function nextFor({ id, status, reason, delivered }: RunState): string[] | undefined {
  const [report, revise] = [`waggle report ${id}`, `waggle revise ${id} "FEEDBACK"`];
  if (reason?.code === "review") return [report, revise];
  if (status !== "done" || !delivered) return undefined;
  return [report, revise, ...(delivered.needsFetch ? [`waggle fetch ${id}`] : []), `git merge ${delivered.branch}`];
}
