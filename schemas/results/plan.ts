import * as z from "zod";
import { Review } from "./review.ts";
import { Questions } from "./triage.ts";

const Text = z.string().max(4000);

export const Component = z.object({
  id: z.string().min(1).max(60).describe('A short name, such as "csv-parser".'),
  title: z.string().max(200),
  files: z
    .array(z.string().min(1).max(400))
    .max(100)
    .describe("Every file that it adds, changes or deletes, its tests too. A folder ends with a slash."),
  steps: z.array(Text).max(40).describe("Concrete enough for someone who has not seen your exploration."),
  dependsOn: z.array(z.string()).max(20).describe("The ids of the components whose code it needs."),
  specialist: z.string().max(60).optional().describe("One of the specialists listed, if the work needs one."),
  contested: z
    .boolean()
    .optional()
    .describe("Two rivals build it, at twice the cost. Only if the best way is unclear."),
});
export type Component = z.infer<typeof Component>;

export const Plan = z.object({
  summary: Text.describe("The approach, and why this one."),
  criteria: z.array(Text).max(40).describe("Observable and testable, with the exact public names, inputs and results."),
  components: z.array(Component).max(20),
  risks: z.array(Text).max(20).optional(),
  documentation: z.array(Text).max(20).optional().describe("The documents that have to change, and how."),
  touches: z
    .array(z.enum(["auth", "data", "network", "api"]))
    .optional()
    .describe("Any of these can call in a review of threats."),
  domain: z
    .enum(["clear", "complicated", "complex", "chaotic"])
    .optional()
    .describe(
      "Cynefin, for whoever approves: the way is known, needs analysis, needs experiments, or cannot be foreseen.",
    ),
  questions: Questions,
});
export type Plan = z.infer<typeof Plan>;

const Score = z.number().min(1).max(5);

export const Critique = z.object({
  scores: z.object({ assumptions: Score, scope: Score, reuse: Score, minimalism: Score, uncertainty: Score }),
  findings: Review.shape.findings,
});
