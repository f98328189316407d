import * as z from "zod";

export const EnvironmentResult = z.object({
  setup: z.string().max(10_000).describe("One shell command, run with the network. Empty if nothing is needed."),
  checks: z
    .array(z.object({ name: z.string().min(1).max(60), run: z.string().regex(/\S/).max(10_000) }))
    .max(10)
    .describe('Shell commands, run without the network. Usually just one, named "test".'),
});
export type EnvironmentResult = z.infer<typeof EnvironmentResult>;
