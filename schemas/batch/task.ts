import * as z from "zod";
import { IssueRef } from "../issue.ts";
import { Check } from "../project-config.ts";

/** One task of a batch. Its text is all that its run is told to do. */
export const Task = z.object({
  id: z.string(),
  task: z.string(),
  dependsOn: z.array(z.string()).default([]),
  /** Default: the batch's choice. */
  pipeline: z.string().optional(),
  /** Its run has to pass these too. They follow the batch's own, which have to be configured. */
  checks: z.array(Check).optional(),
  labels: z.array(z.string()).optional(),
  /** Its run claims this issue, and keeps it up to date. */
  issue: IssueRef.optional(),
});
export type Task = z.infer<typeof Task>;
