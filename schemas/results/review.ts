import * as z from "zod";
import { GRAVEST_FIRST } from "../choices.ts";

export const Severity = z.enum(GRAVEST_FIRST);
export const FindingKind = z.enum(["code", "test", "docs", "design", "scope"]);
export const FixEffort = z.enum(["small", "medium", "large"]);

export const Objection = z.object({
  title: z.string().min(1).max(400).describe("The fault, in one line."),
  detail: z.string().max(8000).describe("What triggers it, what goes wrong, and how to mend it."),
  severity: Severity.describe(
    "critical: loses data or gives access away. high: wrong in real use, or the task is not done. Those two block delivery. medium: a real flaw with a way round. low: minor, yet worth a round of fixing and review.",
  ),
  kind: FindingKind.describe(
    "What has to change. code and test go to a fixer, docs to a writer who changes no code. design has the work planned again, and scope stops the run to ask a person: use those only when no local fix will do.",
  ),
  file: z.string().max(400).optional(),
  line: z.int().min(0).max(10_000_000).optional(),
  upholds: z.string().max(20).optional().describe("The id of an earlier finding, if you raise it again."),
  outsideTask: z.boolean().optional().describe("It was there before this change. It is recorded, and not fixed now."),
  effort: FixEffort.optional().describe(
    "Only in an audit. To mend it takes: small, a few lines; medium, a few files; large, more.",
  ),
});
export type Objection = z.infer<typeof Objection>;

export const Review = z.object({ findings: z.array(Objection).max(50).describe("Empty if nothing is wrong.") });

const Mark = z.int().min(0).max(10);

export const Scores = z.object({
  code: Mark.describe("Code quality."),
  accessibility: Mark,
  consistency: Mark.describe("With the project's design tokens and its other screens."),
  states: Mark.describe("Loading, empty and error states."),
  finish: Mark.describe("Layout and detail, at phone and desktop width."),
});
export type Scores = z.infer<typeof Scores>;

/** The ui reviewer's findings come with scores. */
export const InterfaceReview = Review.extend({
  scores: Scores.optional().describe("For the whole change as it is now. Leave out only if no interface has changed."),
});
export type InterfaceReview = z.infer<typeof InterfaceReview>;

export const Judgement = z.object({ winner: z.int().min(1).describe("The candidate's number."), reason: z.string() });
