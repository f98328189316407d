import * as z from "zod";
import { FindingKind, FixEffort, Severity } from "./results/review.ts";

export const Finding = z.object({
  id: z.string(),
  title: z.string(),
  severity: Severity,
  kind: FindingKind,
  /** What an audit expects its fix to take. */
  effort: FixEffort.optional(),
  file: z.string().optional(),
  line: z.number().optional(),
  status: z.enum(["open", "fixed", "rebutted", "deferred"]),
  /** Why it has that status. */
  note: z.string().optional(),
  /** The review that it belongs to: of the plan, the change, the docs or one component. */
  topic: z.string(),
  /** Who said so, and where their words are: a stored result, and the place in its findings. */
  sources: z.array(z.object({ agent: z.string(), ref: z.string(), index: z.number() })),
  /** What whoever worked on it says. It stays open until a review has weighed that. */
  claim: z.object({ outcome: z.enum(["fixed", "rebutted"]), note: z.string() }).optional(),
  recurring: z.boolean(),
});
export type Finding = z.infer<typeof Finding>;

/** How far the review of one topic has come. */
export const ReviewProgress = z.object({ round: z.number(), commit: z.string().nullable(), isMending: z.boolean() });
export type ReviewProgress = z.infer<typeof ReviewProgress>;
