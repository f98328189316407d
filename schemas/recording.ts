import * as z from "zod";

/** The replies of a run, by agent and in order: what `export` writes and `replay/PATH` plays. */
export const Recording = z.object({
  format: z.literal(1),
  /** Who wrote the replies. */
  label: z.string(),
  task: z.string(),
  agents: z.record(
    z.string(),
    z.array(
      z.object({
        text: z.string(),
        calls: z.array(z.object({ name: z.string(), args: z.record(z.string(), z.unknown()) })),
      }),
    ),
  ),
});
export type Recording = z.infer<typeof Recording>;

export const RECORDING_FILE = "recording.json";
