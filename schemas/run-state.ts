import * as z from "zod";
import { Analysis } from "./analysis/state.ts";
import { Batch } from "./batch/state.ts";
import { AgentState, Papers } from "./brief.ts";
import { BuildOrder, Built } from "./built.ts";
import { CheckResult, CheckRun } from "./check-result.ts";
import { Creation } from "./create/state.ts";
import { Environment } from "./environment.ts";
import { REASON_CODES } from "./failure.ts";
import { Finding, ReviewProgress } from "./finding.ts";
import { Followed, PullSettings } from "./following.ts";
import { IssueRef, TrackerName } from "./issue.ts";
import { Build, Part } from "./part.ts";
import { Approval, Given, Pipeline, Stage } from "./pipeline.ts";
import { USUAL_PRIORITY } from "./pipeline-rules.ts";
import { Planning } from "./plan/state.ts";
import { Policy } from "./policy.ts";
import { Check, Limits, Models } from "./project-config.ts";
import { Question } from "./question.ts";
import { Release, ReleaseOrder } from "./release.ts";
import { Assessment } from "./review/state.ts";
import { Env, ProjectSecrets } from "./secret-config.ts";
import { Spec } from "./spec/state.ts";
import { Signed } from "./statement.ts";
import { hasStopped } from "./stopping.ts";
import { TrackerConfig } from "./tracker-config.ts";
import { Survey, Work } from "./work.ts";

const Names = z.array(z.string()).default([]);

/** An optional field that few runs have. Its schema is not built until one does, which a lazy schema alone would not ensure. */
function rarely<T>(schema: () => z.ZodType<T>): z.ZodOptional<z.ZodType<T>> {
  return z.unknown().pipe(z.lazy(schema)).optional();
}

export const Repository = z.object({
  /** The same for every worktree of one clone and, on a cluster, for every clone of one remote. */
  id: z.string(),
  path: z.string(),
  /** For a pool that may be elsewhere: the machine that `path` is on, and the name of the stored `Upload` for workers on others. */
  host: z.string().optional(),
  upload: z.string().optional(),
  /** Where any other commit is fetched from. With an empty `host` there is no clone, and `path` is only a name. */
  remote: z.string().optional(),
  /** For a base that no clone has: the run that built it on `root`. This run's commits are stored among that one's. */
  stem: z.object({ run: z.string(), root: z.string() }).optional(),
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
  setupEnv: Env.optional(),
  checks: z.array(Check).optional(),
  policy: rarely(() => Policy),
  secrets: rarely(() => ProjectSecrets),
  /** Approvals are given, and the recommended option is taken. */
  yes: z.boolean().default(false),
  /** A person is at a terminal, so a spent cap is a question before it is a failure. */
  isAttended: z.boolean().default(false),
  pipelines: z.record(z.string(), Pipeline).default({}),
  with: Names,
  skip: Names,
  labels: Names,
  /** How many rivals build each component. */
  compete: z.number().default(1),
  /** The name of a stored `Charter`, if the repository has roles of its own or a `PROJECT.md`. */
  charter: z.string().optional(),
  hasProject: z.boolean().default(false),
  /** The models that its roles name. */
  roleModels: Names,
  tracker: TrackerConfig.default({}),
  /** Where new issues go, if the run may make any, and whether its task is to become one. */
  filing: z.object({ tracker: TrackerName, project: z.string() }).optional(),
  ticket: z.boolean().optional(),
  pr: rarely(() => PullSettings),
  /** The id of the daemon that started it. */
  daemon: z.string().optional(),
  /** Paths that only code writes. An agent's changes to them are dropped. */
  reserved: z.array(z.string()).optional(),
  /** The batch that started it, and whose budget it spends. */
  parent: z.object({ id: z.string(), attempt: z.number() }).optional(),
  /** The large model does the work of the medium one. */
  isEscalated: z.boolean().optional(),
  building: rarely(() => BuildOrder),
  releasing: rarely(() => ReleaseOrder),
});
export type Settings = z.infer<typeof Settings>;

/** What every activity needs to know about its run. */
export const RunContext = z.object({
  id: z.string(),
  /** 1, and one more for each resume. */
  attempt: z.number(),
  createdAt: z.string(),
  repository: Repository,
  base: z.string(),
  head: z.string(),
  settings: Settings,
  environment: Environment.nullable(),
});
export type RunContext = z.infer<typeof RunContext>;

export const RunStatus = z.enum(["running", "waiting", "paused", "done", "failed", "cancelled"]);
export type RunStatus = z.infer<typeof RunStatus>;

export const Reason = z.object({ code: z.enum(REASON_CODES), message: z.string() });
export type Reason = z.infer<typeof Reason>;

/** All that a run has decided. The workflow starts from it and saves it, so a resume needs nothing else. */
export const RunState = RunContext.extend({
  format: z.literal(1),
  /** Rises with every save, so that a late write never replaces a newer one. */
  step: z.number(),
  title: z.string(),
  pool: z.string(),
  pipeline: z.string(),
  endedAt: z.string().nullable(),
  status: RunStatus,
  reason: Reason.nullable(),
  question: Question.nullable(),
  isPausing: z.boolean().default(false),
  priority: z.number().default(USUAL_PRIORITY),
  stages: z.array(Stage),
  /** Those that review the change whatever its paths. */
  reviewers: Names,
  agents: z.record(z.string(), AgentState),
  papers: Papers.default({}),
  guidance: Names,
  /** What a person wants reworked, until that has been done. */
  revision: z.string().nullable().default(null),
  /** How many plans have been approved, and what the last one says. */
  plans: z.number().default(0),
  plan: z
    .object({ parts: z.array(Part), changesDocs: z.boolean() })
    .nullable()
    .default(null),
  build: Build.nullable().default(null),
  /** The acceptance tests, and the paths that no plan had to foresee. */
  frozen: Names,
  unplanned: Names,
  /** A commit that a person made or was given as finished, and so is never rewritten. */
  pinned: z.string().nullable().default(null),
  findings: z.array(Finding).default([]),
  /** What a patrol could not survey, or an analysis has to do without, and why. */
  gaps: z.array(z.string()).optional(),
  reviews: z.record(z.string(), ReviewProgress).default({}),
  survey: Survey.nullable().default(null),
  baseline: CheckRun.nullable(),
  checks: z.array(CheckResult),
  work: Work.nullable(),
  /** The agents' reasons for removing tests, and the evidence of the removals that a person has allowed. */
  removalReasons: z.array(z.string()),
  allowedRemovals: Names,
  /** With `needsFetch`, no worker could reach the user's clone, and the branch is made there by a client. */
  delivered: z.object({ branch: z.string(), commit: z.string(), needsFetch: z.boolean().optional() }).nullable(),
  issue: IssueRef.nullable().default(null),
  pullRequest: Followed.nullable().default(null),
  approved: z.array(Given).default([]),
  statements: z.array(Signed).default([]),
  built: rarely(() => Built),
  release: rarely(() => Release),
  batch: rarely(() => Batch),
  children: z.array(z.string()).optional(),
  analysis: rarely(() => Analysis),
  review: rarely(() => Assessment),
  planning: rarely(() => Planning),
  spec: rarely(() => Spec),
  creation: rarely(() => Creation),
});
export type RunState = z.infer<typeof RunState>;

// They are defined apart for workflows, which cannot import this file.
export { hasEnded, hasStopped } from "./stopping.ts";

/** A workflow that Temporal has partly lost counts some steps again, but its end is still the last word. */
export function isLater(state: RunState, than: RunState): boolean {
  return state.step > than.step || (state.attempt === than.attempt && hasStopped(state) && !hasStopped(than));
}
