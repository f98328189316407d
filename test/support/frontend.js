import { result } from "./team.js";

/** A ui reviewer's result, with the same score for everything. */
export const scored = (mark, ...findings) =>
  result({ findings, scores: { code: mark, accessibility: mark, consistency: mark, states: mark, finish: mark } });
