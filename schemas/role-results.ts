import * as z from "zod";

export const WorkResult = z.object({
  summary: z.string().describe("What changed and why, in a few plain sentences. It becomes the commit's body."),
  title: z.string().optional().describe('A conventional commit subject, such as "fix(parser): keep empty values".'),
  notes: z.string().optional().describe("For the reviewer, not the commit: assumptions, doubts, what is not done."),
  removedTests: z
    .array(z.object({ test: z.string(), reason: z.string() }))
    .optional()
    .describe(
      "Existing tests that the task made it right to delete or skip; a person is then asked. Not for changed expectations.",
    ),
});
export type WorkResult = z.infer<typeof WorkResult>;

export const EnvironmentResult = z.object({
  setup: z.string().max(10_000).describe("One shell command, run with the network. Empty if nothing is needed."),
  checks: z
    .array(z.object({ name: z.string().min(1).max(60), run: z.string().regex(/\S/).max(10_000) }))
    .max(10)
    .describe('Shell commands, run without the network. Usually just one, named "test".'),
});
export type EnvironmentResult = z.infer<typeof EnvironmentResult>;

/** What a role's `result` may name. */
export const ROLE_RESULTS = { work: WorkResult, environment: EnvironmentResult };
