import * as z from "zod";

/** Which run has an issue or a pull request, or had it last. */
export const Claim = z.object({
  run: z.string().optional(),
  /** Set until that run is known to be stored. */
  startingAt: z.number().optional(),
  /** A daemon's latest run, the labelling that started it, and the issue's `updatedAt` when that was last seen to stand. */
  started: z.object({ run: z.string(), label: z.string(), mandate: z.string(), updatedAt: z.string() }).optional(),
  /** The labelling for which a daemon has no more to do, why not, and the issue's `updatedAt` when it found that. */
  settled: z.object({ mandate: z.string(), why: z.string(), updatedAt: z.string() }).optional(),
});
export type Claim = z.infer<typeof Claim>;
