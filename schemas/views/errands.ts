import * as z from "zod";
import { Analysis } from "../analysis/state.ts";
import { TaskState } from "../batch/state.ts";
import { Planning } from "../plan/state.ts";
import { ReviewVerdict } from "../review/state.ts";
import { DIMENSIONS, VIEWS } from "../spec/documents.ts";
import { Document, GateName } from "../spec/state.ts";

const Texts = z.array(z.string());

export const TaskView = TaskState.pick({ id: true, status: true }).extend({
  dependsOn: Texts,
  run: z.string().nullable().describe("Its latest run."),
  why: z.string().nullable(),
});
export type TaskView = z.infer<typeof TaskView>;

export const AnalysisView = Analysis.pick({ depth: true, perspectives: true }).extend({
  ...Analysis.shape.outcome.unwrap().partial().shape,
  rounds: z.number().describe("Of discussion."),
  whole: z
    .object({ command: z.string(), file: z.string() })
    .optional()
    .describe("Where the whole of it is to be had, once there are conclusions."),
});
export type AnalysisView = z.infer<typeof AnalysisView>;

export const AssessmentView = z.object({
  verdict: ReviewVerdict.nullable().describe("On `commit`. Null until every reviewer has finished."),
  commit: z.string(),
  since: z.string().nullable().describe("Null for an audit."),
  fixed: z
    .object({ commit: z.string(), verdict: ReviewVerdict })
    .nullable()
    .describe("With `--fix`: the head, once it has been reviewed again, and the verdict on that."),
  pullRequest: z.object({ number: z.number(), url: z.string(), posted: z.string().nullable() }).nullable(),
});
export type AssessmentView = z.infer<typeof AssessmentView>;

export const PlanningView = Planning.pick({ issues: true }).extend({
  markdown: z.string().optional().describe("The command that prints the plan as Markdown, once it is approved."),
});
export type PlanningView = z.infer<typeof PlanningView>;

export const SpecView = z.object({
  folder: z.string(),
  documents: z.array(Document),
  ready: z.boolean(),
  readiness: z.number().nullable().describe("Null unless the spec has been scored as it stands."),
  scores: z.record(z.enum(DIMENSIONS), z.number()).nullable(),
  gaps: Texts,
  discussions: z.array(
    z.object({
      after: GateName,
      ratings: z.partialRecord(z.enum(VIEWS), z.number()),
      consensus: z.boolean(),
      objections: Texts,
      dissent: Texts,
    }),
  ),
});
export type SpecView = z.infer<typeof SpecView>;

export const CreationView = z.object({
  features: z.array(z.object({ id: z.string(), passes: z.boolean() })),
  tags: z.record(z.string(), z.string()).describe("Commits, by the name of their tag."),
});
export type CreationView = z.infer<typeof CreationView>;
