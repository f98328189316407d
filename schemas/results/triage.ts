import * as z from "zod";

export const Questions = z
  .array(z.string().max(2000))
  .max(10)
  .describe("For a person, who may take hours. Empty unless readings of the task really lead to different work.");

export const Triage = z.object({
  complexity: z.enum(["trivial", "simple", "moderate", "complex"]),
  kind: z.enum(["feature", "bug", "docs", "refactor", "chore"]),
  configurationOnly: z.boolean().optional().describe("Only settings change, and no code."),
  inScope: z.boolean().describe("False only if PROJECT.md excludes the task."),
  reason: z.string().describe("One sentence."),
  questions: Questions,
});
export type Triage = z.infer<typeof Triage>;
