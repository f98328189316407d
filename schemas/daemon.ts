import * as z from "zod";

/** What self-tuning has changed of a daemon's settings, and what it only recommends. */
export const Tuning = z.object({
  /** Takes the place of the pipeline that would be chosen, unless a label chooses it. */
  pipeline: z.string().optional(),
  addsReview: z.boolean().default(false),
  slots: z.number().optional(),
  intervalMs: z.number().optional(),
  /** Model triage chooses the pipeline, even if the settings have it off. */
  modelTriage: z.boolean().default(false),
  recommendations: z.array(z.string()).default([]),
});
export type Tuning = z.infer<typeof Tuning>;

/** A run's id has no underscore, so the two never meet. */
export function isDaemonId(id: string): boolean {
  return id.startsWith("daemon_");
}
