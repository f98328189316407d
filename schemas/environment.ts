import * as z from "zod";
import { Check } from "./project-config.ts";

/** How a repository is set up and checked. */
export const Environment = z.object({
  setup: z.string().nullable(),
  checks: z.array(Check),
  source: z.enum(["configured", "detected", "agent"]),
});
export type Environment = z.infer<typeof Environment>;
