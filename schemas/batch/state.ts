import * as z from "zod";
import { PullSettings } from "../following.ts";
import { Committed } from "../work.ts";
import { USUAL_PARALLEL } from "./rules.ts";

/** How far one task has come. There may be thousands, so its text is elsewhere. */
export const TaskState = z.object({
  id: z.string(),
  /** The positions of its dependencies. */
  after: z.array(z.number()),
  /** `finished` waits to be merged. `failed` is about its own run, and `left-out` about the merge. */
  status: z.enum(["pending", "running", "finished", "merged", "failed", "left-out", "blocked"]),
  /** Its runs, one for each try. */
  runs: z.array(z.string()),
  why: z.string().optional(),
  /** Its last run is given up, and its next is yet to start. */
  isRetry: z.boolean().optional(),
  /** Once it is merged: how the head of its run then began, and whether a fixer has changed its work. */
  source: z.string().optional(),
  isMended: z.boolean().optional(),
});
export type TaskState = z.infer<typeof TaskState>;

/** A task that is merged onto `onto`, and has yet to pass there. */
export const Candidate = Committed.extend({
  task: z.number(),
  onto: z.string(),
  /** The head of its run, and a commit that has its work as no fixer has changed it. */
  source: z.string().optional(),
  untouched: z.string(),
  /** A person has allowed its run to remove tests. */
  removesTests: z.boolean().optional(),
});
export type Candidate = z.infer<typeof Candidate>;

export const BatchOptions = z.object({
  parallel: z.number().default(USUAL_PARALLEL),
  /** For the tasks that name none. */
  pipeline: z.string().default("auto"),
  /** A task that fails gets a fresh run for each of these, which is told this and what went wrong before. */
  retries: z.array(z.string()).default([]),
  /** Each task opens a pull request of its own. */
  pr: PullSettings.optional(),
});
export type BatchOptions = z.infer<typeof BatchOptions>;

export const Batch = BatchOptions.extend({
  /** The name of the stored tasks, which are in the same order. */
  list: z.string(),
  tasks: z.array(TaskState),
  /** The attempt of the run that last worked on it, and how often its setbacks have been given another go. */
  attempt: z.number().optional(),
  round: z.number().default(0),
  /** How many runs in a row have failed for a cause outside their task, such as a spent quota. */
  mishaps: z.number().default(0),
  /** The task that was merged last, until the stage has done what follows a merge. */
  unheralded: z.number().optional(),
  candidate: Candidate.optional(),
});
export type Batch = z.infer<typeof Batch>;
