import * as z from "zod";

const Lines = z.array(z.string().max(1000)).max(10);

export const Noticed = Lines.optional().describe(
  "Real problems outside the task that you saw and left alone, and that nobody has reported. One line each.",
);

/** What every role that changes files hands in. */
export const Summary = z.object({
  summary: z.string().describe("What changed and why, in a few plain sentences. It becomes the commit's body."),
  title: z.string().optional().describe('A conventional commit subject, such as "fix(parser): keep empty values".'),
  notes: z.string().optional().describe("For the reviewer, not the commit: assumptions, doubts, what is not done."),
  noticed: Noticed,
});
export type Summary = z.infer<typeof Summary>;

const CodeWork = Summary.extend({
  removedTests: z
    .array(z.object({ test: z.string(), reason: z.string() }))
    .optional()
    .describe(
      "Tests that the task made it right to delete or skip, or frozen ones that were wrong and that you corrected; a person is then asked. Not for other changed expectations.",
    ),
});

export const Implementation = CodeWork.extend({
  decisions: Lines.optional().describe("Choices that those who build on your work must know of."),
  lessons: Lines.optional().describe(
    "Surprises about this repository that would save a later task time. Usually none.",
  ),
  skippedSteps: z
    .array(z.int().min(1).max(100))
    .max(100)
    .optional()
    .describe("The numbers of your plan's steps that you did not do."),
  needsPlan: z
    .string()
    .max(2000)
    .optional()
    .describe("Only if you have no plan and the task proves far too large to do well alone: why. A person decides."),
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
