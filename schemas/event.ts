import * as z from "zod";
import { TaskState } from "./batch/state.ts";
import { CacheEvent } from "./cache.ts";
import { CheckResult } from "./check-result.ts";
import { Finding } from "./finding.ts";
import { NetworkEvent } from "./network.ts";
import { Stage } from "./pipeline.ts";
import { ReleaseEvent } from "./release.ts";
import { RunStatus } from "./run-state.ts";
import { Usage } from "./usage.ts";

export const EventBody = z.discriminatedUnion("type", [
  z.object({ type: z.literal("run"), status: RunStatus, text: z.string().optional() }),
  /** The run has other stages from here on. `text` says why. */
  z.object({ type: z.literal("pipeline"), name: z.string(), stages: z.array(Stage), text: z.string() }),
  Stage.extend({ type: z.literal("stage") }),
  /** An agent has begun an assignment, or has ended one. */
  z.object({
    type: z.literal("agent"),
    agent: z.string(),
    status: z.enum(["working", "finished", "stopped"]),
    text: z.string().optional(),
  }),
  /** Something that an agent, or `setup` or `checks`, has begun. `usage` is the whole run's so far. */
  z.object({ type: z.literal("action"), agent: z.string(), text: z.string(), usage: Usage.optional() }),
  /**
   * What an agent's assignment has used so far, by model. It is a total: a later one for the same agent and round
   * takes its place. `ms` is the time of this stretch of work alone, which ended with `model`.
   */
  z.object({
    type: z.literal("usage"),
    agent: z.string(),
    role: z.string(),
    round: z.number(),
    brief: z.string(),
    model: z.string(),
    models: z.record(z.string(), Usage),
    ms: z.number(),
  }),
  /** `of` names what was checked, if that was neither the head nor the base. */
  CheckResult.pick({ name: true, status: true, commit: true, detail: true }).extend({
    type: z.literal("check"),
    onBase: z.boolean(),
    of: z.string().optional(),
  }),
  Finding.pick({ id: true, title: true, severity: true, status: true, file: true, line: true }).extend({
    type: z.literal("finding"),
  }),
  /** The start of a message on the run's channel, from anyone but the run itself. */
  z.object({ type: z.literal("message"), from: z.string(), to: z.string().nullable(), text: z.string() }),
  /** `repo` is `owner/name`. `ready` is green and approved, and `no-ci` that no result has come for the head. */
  z.object({
    type: z.literal("pull-request"),
    status: z.enum(["opened", "pushed", "ci-failed", "no-ci", "ready", "merged", "closed"]),
    repo: z.string(),
    number: z.number(),
    url: z.string(),
    text: z.string(),
  }),
  /** What became of a merge. With no `environment` configured, the merge itself is the deployment. */
  z.object({
    type: z.literal("deployment"),
    status: z.enum(["succeeded", "failed", "unknown"]),
    repo: z.string(),
    commit: z.string(),
    environment: z.string().optional(),
    text: z.string(),
  }),
  z.object({ type: z.literal("incident"), repo: z.string(), url: z.string().optional(), text: z.string() }),
  /** What a daemon has done. Its events are stored under its id, as a run's are. */
  z.object({
    type: z.literal("daemon"),
    action: z.enum(["started", "stopped", "took", "retried", "refused", "cancelled", "patrolled", "tuned", "failed"]),
    issue: z.string().optional(),
    text: z.string(),
  }),
  /** A task of a batch has a new status. `child` is its latest run. */
  z.object({
    type: z.literal("task"),
    id: z.string(),
    status: TaskState.shape.status,
    child: z.string().optional(),
    text: z.string(),
  }),
  CacheEvent,
  NetworkEvent,
  ReleaseEvent,
  z.object({ type: z.literal("notice"), text: z.string() }),
]);
export type EventBody = z.infer<typeof EventBody>;

export type RunEvent = EventBody & { seq: number; at: string; run: string };
