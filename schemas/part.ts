import * as z from "zod";
import { Committed, Work } from "./work.ts";

/** A component as it is being built. A run with no plan has one, whose id is empty. */
export const Part = z.object({
  id: z.string(),
  title: z.string(),
  /** From the repository's root. */
  files: z.array(z.string()),
  dependsOn: z.array(z.string()),
  specialist: z.string().optional(),
  contested: z.boolean().optional(),
  /** `written` waits for its own checks and review. */
  progress: z.enum(["pending", "written", "done"]),
  /** Why it is not in the head, or not whole, since the last try. */
  setback: z.object({ status: z.enum(["failed", "blocked"]), why: z.string() }).optional(),
  /** The commit that it is built on, and the one that holds it. */
  start: z.string().optional(),
  head: z.string().optional(),
  work: Work.nullish(),
  /** Who wrote it. */
  agent: z.string().optional(),
  skippedSteps: z.array(z.number()).optional(),
});
export type Part = z.infer<typeof Part>;

export const Build = z.object({
  /** The commit that the parts are merged onto. */
  foundation: Committed,
  parts: z.array(Part),
  /** The work may be there already, from an earlier plan or a person. */
  mayBeEmpty: z.boolean(),
  /** The parts that are in the run's head. */
  merged: z.array(z.string()),
});
export type Build = z.infer<typeof Build>;
