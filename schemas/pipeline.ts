import * as z from "zod";
import { OTHER_STAGES, STAGE_NAMES } from "./pipeline-rules.ts";

export const StageName = z.enum([...STAGE_NAMES, ...OTHER_STAGES]);
export type StageName = z.infer<typeof StageName>;

export const StageStatus = z.enum(["pending", "running", "done", "failed", "cancelled", "paused", "skipped"]);
export type StageStatus = z.infer<typeof StageStatus>;

/** `reason` says why a stage was skipped. */
export const Stage = z.object({ name: StageName, status: StageStatus, reason: z.string().optional() });
export type Stage = z.infer<typeof Stage>;

export const Approval = z.enum(["task", "design", "plan", "pr", "release"]);
export type Approval = z.infer<typeof Approval>;

/** An approval that has been given: by a person when asked, beforehand with `--yes`, or in a pull request's review. */
export const Given = z.object({
  step: Approval,
  commit: z.string(),
  by: z.enum(["person", "yes", "review"]),
  at: z.string(),
});
export type Given = z.infer<typeof Given>;

export const Pipeline = z.strictObject({
  stages: z
    .array(z.enum(STAGE_NAMES))
    .max(30)
    .describe("In order. `intake`, `verify` and `deliver` are added if left out."),
  reviewers: z
    .array(z.string())
    .max(30)
    .optional()
    .describe("The roles that review the change. Default `reviewer` and `security-reviewer`."),
  callsReviewers: z.boolean().optional().describe("Whether changed paths call in further reviewers. Default `true`."),
  thorough: z
    .boolean()
    .optional()
    .describe("More critics read the plan, and each component has its own checks and review. Default `false`."),
  approvals: z.array(Approval).optional().describe("Takes the place of the repository's `approvals`."),
  priority: z.int().min(1).max(5).optional().describe("The place in the queue, from 1 (first) to 5. Default 3."),
});
export type Pipeline = z.infer<typeof Pipeline>;
