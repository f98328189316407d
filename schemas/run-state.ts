import * as z from "zod";
import { Assignment } from "./brief.ts";
import { CheckResult, CheckRun } from "./check-result.ts";
import { Environment } from "./environment.ts";
import { REASON_CODES } from "./failure.ts";
import { StageName } from "./pipeline.ts";
import { Approval, Check, Limits, Models } from "./project-config.ts";
import { Question } from "./question.ts";

export const Repository = z.object({
  /** The same for every worktree of one clone. */
  id: z.string(),
  path: z.string(),
  /** The folder that the run was started in, relative to `path`. Empty for the root. */
  dir: z.string(),
  author: z.object({ name: z.string(), email: z.string() }),
});
export type Repository = z.infer<typeof Repository>;

export const Settings = z.object({
  models: Models.partial(),
  limits: Limits,
  tolerateBase: z.boolean(),
  approvals: z.array(Approval),
  setup: z.string().optional(),
  checks: z.array(Check).optional(),
});
export type Settings = z.infer<typeof Settings>;

/** What every activity needs to know about its run. */
export const RunContext = z.object({
  id: z.string(),
  /** 1, and one more for each resume. */
  attempt: z.number(),
  repository: Repository,
  base: z.string(),
  head: z.string(),
  settings: Settings,
  environment: Environment.nullable(),
});
export type RunContext = z.infer<typeof RunContext>;

export const RunStatus = z.enum(["running", "waiting", "done", "failed", "cancelled"]);
export type RunStatus = z.infer<typeof RunStatus>;

export const StageStatus = z.enum(["pending", "running", "done", "failed", "cancelled", "skipped"]);
export type StageStatus = z.infer<typeof StageStatus>;

export const Reason = z.object({ code: z.enum(REASON_CODES), message: z.string() });
export type Reason = z.infer<typeof Reason>;

/** What a commit holds, against the base. `files` is cut short when there are very many. */
export const Work = z.object({
  files: z.array(z.object({ path: z.string(), added: z.number(), removed: z.number() })),
  fileCount: z.number(),
  /** Changed in the agent's workspace, but by the checks and not by the agent. */
  leftOut: z.array(z.string()),
});
export type Work = z.infer<typeof Work>;

/** All that a run has decided. The workflow starts from it and saves it, so a resume needs nothing else. */
export const RunState = RunContext.extend({
  format: z.literal(1),
  /** Rises with every save, so that a late write never replaces a newer one. */
  step: z.number(),
  title: z.string(),
  pool: z.string(),
  pipeline: z.string(),
  createdAt: z.string(),
  endedAt: z.string().nullable(),
  status: RunStatus,
  reason: Reason.nullable(),
  question: Question.nullable(),
  stages: z.array(z.object({ name: StageName, status: StageStatus })),
  /** Each agent's latest assignment. */
  agents: z.record(z.string(), Assignment.extend({ finished: z.boolean() })),
  baseline: CheckRun.nullable(),
  checks: z.array(CheckResult),
  work: Work.nullable(),
  /** The agent's reasons for removing tests. */
  removalReasons: z.array(z.string()),
  delivered: z.object({ branch: z.string(), commit: z.string() }).nullable(),
});
export type RunState = z.infer<typeof RunState>;

export function hasEnded(status: RunStatus): boolean {
  return status !== "running" && status !== "waiting";
}
