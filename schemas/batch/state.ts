import * as z from "zod";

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
});
export type TaskState = z.infer<typeof TaskState>;

export const BatchOptions = z.object({
  parallel: z.number().default(4),
  /** For the tasks that name none. */
  pipeline: z.string().default("auto"),
  /** A task that fails gets a fresh run for each of these, which is told this and what went wrong before. */
  retries: z.array(z.string()).default([]),
});
export type BatchOptions = z.infer<typeof BatchOptions>;

export const Batch = BatchOptions.extend({
  /** The name of the stored tasks, which are in the same order. */
  list: z.string(),
  tasks: z.array(TaskState),
});
export type Batch = z.infer<typeof Batch>;
