import * as z from "zod";
import { Observation } from "./guard.ts";
import { Risk } from "./policy.ts";

/** What a commit holds, against the base. `files` is cut short when there are very many. */
export const Work = z.object({
  files: z.array(z.object({ path: z.string(), added: z.number(), removed: z.number() })),
  fileCount: z.number(),
  /** Changed in the agent's workspace, but by the checks and not by the agent. */
  leftOut: z.array(z.string()),
});
export type Work = z.infer<typeof Work>;

export const Committed = z.object({ head: z.string(), work: Work.nullable() });
export type Committed = z.infer<typeof Committed>;

/** What the paths and lines of a change call for. */
export const Survey = z.object({
  riskyPaths: z.array(z.string()),
  /** The roles whose `when` matches. */
  reviewers: z.array(z.string()),
  isPublic: z.boolean(),
  risk: Risk.optional(),
  /** What the guard weighs beside the checks. */
  observations: z.array(Observation).optional(),
});
export type Survey = z.infer<typeof Survey>;
