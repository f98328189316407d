import * as z from "zod";
import { BatchOptions } from "../batch/state.ts";

export const Creation = z.object({
  /** The folder's branch, which follows `settled`. */
  branch: z.string(),
  options: BatchOptions.pick({ parallel: true, pipeline: true }).partial(),
  /** The path of the specification, if the base has it. */
  specification: z.string().optional(),
  /** With `--remote`. `key` is the project's first commit, by which every run finds the same issues. */
  remote: z.object({ url: z.string(), key: z.string() }).optional(),
  platform: z.string().optional(),
  /** The name of the stored `Blueprint`, once there is one. */
  blueprint: z.string().optional(),
  /** The ids of all the features, and of those that pass. */
  features: z.array(z.string()).default([]),
  passing: z.array(z.string()).default([]),
  /** The last commit that is fit for the folder and the remote: its checks have passed, and its marks are code's. */
  settled: z.string().optional(),
  /** Commits, by the name of their tag. */
  tags: z.record(z.string(), z.string()).default({}),
  /** The tags that the remote has, and the features whose issues are closed. */
  published: z.array(z.string()).default([]),
});
export type Creation = z.infer<typeof Creation>;
