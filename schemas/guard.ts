import * as z from "zod";
import { GUARD_LINES } from "./guard-rules.ts";

/** One thing that bears on a line of the guard. */
export const Observation = z.object({
  name: z.enum(GUARD_LINES),
  status: z.enum(["go", "conditional", "no-go", "not-run"]),
  detail: z.string(),
  file: z.string().optional(),
  line: z.number().optional(),
});
export type Observation = z.infer<typeof Observation>;

export const Guard = z.object({ verdict: z.enum(["go", "conditional", "no-go"]), lines: z.array(Observation) });
export type Guard = z.infer<typeof Guard>;
