import * as z from "zod";

export const ReviewVerdict = z.enum(["block", "conditional", "approve"]);
export type ReviewVerdict = z.infer<typeof ReviewVerdict>;

/** What `waggle review` is to judge, and how far it has come. */
export const Assessment = z.object({
  /** The commit, and what people call it. */
  commit: z.string(),
  name: z.string(),
  /** Where its change begins, and the branch that it is meant for. An audit has none. */
  since: z.object({ commit: z.string(), name: z.string() }).nullable(),
  pull: z.object({ site: z.string(), repo: z.string(), number: z.number(), url: z.string() }).optional(),
  fix: z.boolean(),
  /** On `commit`. There is none until every reviewer has finished. */
  verdict: ReviewVerdict.optional(),
  /** The address of the review on the pull request. */
  posted: z.string().optional(),
  /** The findings of an audit that a person has decided on, by their ids. */
  approved: z.array(z.string()).default([]),
  declined: z.array(z.string()).default([]),
  /** For each batch of fixes, the run's attempt in which it began. */
  batches: z.array(z.number()).default([]),
  /** The findings that the batch under way is for, in the order of its tasks. */
  fixing: z.array(z.string()).optional(),
});
export type Assessment = z.infer<typeof Assessment>;
