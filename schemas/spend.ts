import * as z from "zod";
import { sumUsage, Usage } from "./usage.ts";

/**
 * A run's spend, by agent. An agent writes the total of its journal and never an increment, so a retry counts
 * nothing twice. `asking` holds a call's place in the budget while its request is out.
 */
export const Spend = z.object({ agents: z.record(z.string(), z.object({ usage: Usage, asking: z.boolean() })) });
export type Spend = z.infer<typeof Spend>;

export function totalOf(spend: Spend | undefined): Usage {
  return sumUsage(Object.values(spend?.agents ?? {}).map(({ usage }) => usage));
}
