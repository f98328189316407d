import * as z from "zod";

/** Which run has an issue or a pull request, or had it last. */
export const Claim = z.object({
  run: z.string().optional(),
  /** Set until that run is known to be stored. */
  startingAt: z.number().optional(),
  /** The labelling that a daemon has acted on, and how many runs it has had. */
  mandate: z.string().optional(),
  tries: z.number().optional(),
  /** The issue's `updatedAt` when a daemon last found nothing to do for it. */
  seenAt: z.string().optional(),
});
export type Claim = z.infer<typeof Claim>;
