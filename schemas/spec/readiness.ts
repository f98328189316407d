import { meanOf } from "../figures.ts";
import { obstaclesTo } from "./consensus.ts";
import { DIMENSIONS, type Dimension, type DocumentName, GATES, type Gate } from "./documents.ts";
import { hasDue } from "./progress.ts";
import type { Concern, Opinion } from "./results/opinion.ts";
import type { Discussion, Spec, Voice } from "./state.ts";

export const PASS_AT = 80;
const REVISE_AT = 60;
const MOST_OBJECTIONS = 12;

export type Scores = Record<Dimension, number>;

/** Rounded down, so that a score which is shown as 80 has passed. */
export function readinessOf(scores: Scores): number {
  return Math.floor(meanOf(DIMENSIONS.map((dimension) => scores[dimension])));
}

export function outcomeOf(scores: Scores): "pass" | "revise" | "rewrite" {
  const readiness = readinessOf(scores);
  return readiness >= PASS_AT ? "pass" : readiness >= REVISE_AT ? "revise" : "rewrite";
}

/** What comes of the critics' opinions. A gap in traceability is a missing requirement that code has found. */
export function weigh(
  gate: Gate,
  opinions: (Opinion & Voice)[],
  { edition, traceability, gaps }: Pick<Spec, "edition" | "traceability" | "gaps">,
): Discussion {
  const scores = gate === "final" ? scoresOf(opinions, traceability) : undefined;
  const outcome = scores ? outcomeOf(scores) : "pass";
  const obstacles = [...gaps.map(({ text }) => text), ...obstaclesTo(opinions)];
  const low = scores && outcome !== "pass" ? [`Readiness is ${readinessOf(scores)}, under ${PASS_AT}.`] : [];
  const all = [...low, ...obstacles];
  const more = all.length > MOST_OBJECTIONS ? [`And ${all.length - MOST_OBJECTIONS} more.`] : [];
  const concerns = opinions.flatMap((opinion) => opinion.concerns);
  const flagged = outcome === "rewrite" ? [...GATES[gate]] : flaggedAt(gate, concerns, gaps, outcome === "revise");
  return {
    ...{ gate, edition, scores, hasConsensus: obstacles.length === 0 },
    voices: opinions.map(({ view, rating, ref }) => ({ view, rating, ref })),
    objections: [...all.slice(0, MOST_OBJECTIONS), ...more],
    flagged: all.length ? flagged : defectiveAt(gate, concerns),
  };
}

/** The final discussion of the spec as it stands, if there has been one. */
export function verdictOn(spec: Spec): (Discussion & { scores: Scores }) | undefined {
  const last = spec.discussions.at(-1);
  const isCurrent = last?.edition === spec.edition && !hasDue(spec);
  return isCurrent && last.scores ? { ...last, scores: last.scores } : undefined;
}

export function isReady(spec: Spec): boolean {
  return verdictOn(spec)?.objections.length === 0;
}

/** The document that has to answer a concern, among those that the critic read. */
export function addresseeOf({ type, document }: Concern, gate: Gate): DocumentName {
  const read: readonly DocumentName[] = GATES[gate];
  if (read.includes(document)) return document;
  const isEarlier = document === "research" && type !== "missing-requirement";
  return (isEarlier ? read[0] : read.find((each) => each === "requirements")) ?? "research";
}

/** A defect blocks nothing, but one that stays in the requirements would be built on, and nobody later can mend it. */
function defectiveAt(gate: Gate, concerns: Concern[]): DocumentName[] {
  if (gate !== "requirements") return [];
  const named = concerns.flatMap((concern) => (concern.type === "defect" ? addresseeOf(concern, gate) : []));
  return GATES[gate].filter((document) => named.includes(document));
}

function scoresOf(opinions: Opinion[], traceability: number): Scores {
  const mean = (name: Exclude<Dimension, "traceability">): number =>
    Math.round(meanOf(opinions.map((each) => each[name])));
  return { completeness: mean("completeness"), consistency: mean("consistency"), traceability, depth: mean("depth") };
}

/**
 * Every document after a flagged one is written again too, so only the gravest concerns flag one. If the score is
 * too low, defects count among those.
 */
function flaggedAt(gate: Gate, concerns: Concern[], gaps: Spec["gaps"], isLow: boolean): DocumentName[] {
  const read: readonly DocumentName[] = GATES[gate];
  const having = (...types: Concern["type"][]): DocumentName[] =>
    concerns.flatMap((concern) => (types.includes(concern.type) ? addresseeOf(concern, gate) : []));
  const blocking = [...gaps.map(({ document }) => document), ...having("missing-requirement", "high-risk")];
  const ranks = [[...blocking, ...(isLow ? having("defect") : [])], having("defect"), having("suggestion")];
  const named = ranks.find((some) => some.length > 0) ?? read;
  return read.filter((document) => named.includes(document));
}
