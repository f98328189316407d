import * as z from "zod";
import { NO_USAGE, sumUsage, Usage } from "./usage.ts";

/**
 * A run's spend, by agent. An agent writes the total of its journal and never an increment, so a retry counts
 * nothing twice. `asking` holds a call's place in the budget while its request is out.
 */
export const Spend = z.object({ agents: z.record(z.string(), z.object({ usage: Usage, asking: z.boolean() })) });
export type Spend = z.infer<typeof Spend>;

/** A batch's spend with that of one of its runs, as one total. */
export function withChild(batch: Spend | undefined, child: string, spend: Spend): Spend {
  const [known, usage] = [batch?.agents[child]?.usage, totalOf(spend)];
  const total = { usage: known && known.calls > usage.calls ? known : usage, asking: false };
  return { agents: { ...batch?.agents, [child]: total } };
}

/** Holds or frees a call's place in a batch's budget. */
export function withPlace({ agents }: Spend, name: string, isHeld: boolean): Spend {
  const { [name]: _, ...others } = agents;
  return { agents: isHeld ? { ...others, [name]: { usage: NO_USAGE, asking: true } } : others };
}

export function totalOf(spend: Spend | undefined): Usage {
  return sumUsage(Object.values(spend?.agents ?? {}).map(({ usage }) => usage));
}
