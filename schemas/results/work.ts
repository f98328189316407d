import * as z from "zod";
import { UNSTATED_BOUNDS } from "./bounds.ts";

const Lines = z.array(z.string().max(1000).meta(UNSTATED_BOUNDS)).max(10).meta(UNSTATED_BOUNDS);

export const Noticed = Lines.optional().describe(
  "Real, unreported problems outside the task that you left alone. One line each.",
);

/** What every role that changes files hands in. */
export const Summary = z.object({
  summary: z.string().describe("The commit's body: what changed and why, in a few plain sentences."),
  title: z.string().optional().describe("A conventional commit subject."),
  notes: z.string().optional().describe("For the reviewer: assumptions, doubts, what is not done."),
  noticed: Noticed,
});
export type Summary = z.infer<typeof Summary>;

const CodeWork = Summary.extend({
  removedTests: z
    .array(z.object({ test: z.string(), reason: z.string() }))
    .optional()
    .describe(
      "Only tests that you rightly deleted or skipped, or wrong frozen ones that you corrected. A person is asked.",
    ),
});

export const Implementation = CodeWork.extend({
  decisions: Lines.optional().describe("Choices that later work must know of."),
  lessons: Lines.optional().describe("Surprises in this repository that a later task should know. Usually none."),
  skippedSteps: z
    .array(z.int().min(1).max(100).meta(UNSTATED_BOUNDS))
    .max(100)
    .meta(UNSTATED_BOUNDS)
    .optional()
    .describe("Numbers of plan steps not done."),
  needsPlan: z
    .string()
    .max(2000)
    .meta(UNSTATED_BOUNDS)
    .optional()
    .describe("Only if you have no plan and the task is far too large to do alone: why."),
});
export type Implementation = z.infer<typeof Implementation>;

export const AcceptanceTests = Summary.extend({
  untestable: z
    .string()
    .max(2000)
    .optional()
    .describe("Only if no test can fail before the change and pass after it, as in a pure refactoring: why."),
});

export const Resolutions = CodeWork.extend({
  resolutions: z
    .array(
      z.object({
        finding: z.string().describe("The finding's id."),
        outcome: z.enum(["fixed", "rebutted"]),
        note: z.string().describe("What you changed, or the evidence that the finding is wrong."),
      }),
    )
    .max(500),
});
