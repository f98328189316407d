import type * as z from "zod";
import { ANALYSIS_RESULTS } from "./analysis/results.ts";
import { CREATE_RESULTS } from "./create/results.ts";
import { EnvironmentResult } from "./results/environment.ts";
import { Design, Diagnosis, Research } from "./results/inquiry.ts";
import { Verdicts } from "./results/patrol.ts";
import { Critique, Plan } from "./results/plan.ts";
import { Judgement, Review } from "./results/review.ts";
import { Triage } from "./results/triage.ts";
import { AcceptanceTests, Implementation, Resolutions, Summary } from "./results/work.ts";
import { SPEC_RESULTS } from "./spec/results.ts";

/** What a role's `result` may name. */
export const ROLE_RESULTS = {
  findings: Review,
  work: Implementation,
  summary: Summary,
  tests: AcceptanceTests,
  resolutions: Resolutions,
  environment: EnvironmentResult,
  triage: Triage,
  research: Research,
  diagnosis: Diagnosis,
  design: Design,
  plan: Plan,
  critique: Critique,
  judgement: Judgement,
  verdicts: Verdicts,
  ...ANALYSIS_RESULTS,
  ...SPEC_RESULTS,
  ...CREATE_RESULTS,
};
export type ResultKind = keyof typeof ROLE_RESULTS;
export type ResultOf<Kind extends ResultKind> = z.infer<(typeof ROLE_RESULTS)[Kind]>;

/** A result as a workflow gets it: long texts are cut short, and `ref` names the whole. */
export interface HandedIn<Kind extends ResultKind = ResultKind> {
  agent: string;
  result: ResultOf<Kind>;
  ref: string;
  /** The positions of the findings that earlier runs had too. */
  recurring: number[];
}
