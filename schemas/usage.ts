import * as z from "zod";
import { plural } from "./text.ts";

export const Usage = z.object({
  calls: z.number(),
  /** All input, the cached part included. */
  inputTokens: z.number(),
  cachedTokens: z.number(),
  outputTokens: z.number(),
  /** The cost of the calls whose price and token counts are known. */
  knownUsd: z.number(),
  unpricedCalls: z.number(),
});
export type Usage = z.infer<typeof Usage>;

export const NO_USAGE: Usage = {
  calls: 0,
  inputTokens: 0,
  cachedTokens: 0,
  outputTokens: 0,
  knownUsd: 0,
  unpricedCalls: 0,
};

export function sumUsage(parts: Usage[]): Usage {
  const total = { ...NO_USAGE };
  for (const part of parts) for (const key of Object.keys(total) as (keyof Usage)[]) total[key] += part[key];
  return total;
}

/** One unpriced call makes the whole cost unknown. */
export function usdOf(usage: Usage): number | null {
  return usage.unpricedCalls > 0 ? null : Number(usage.knownUsd.toFixed(6));
}

export function formatUsd(usd: number | null): string {
  return usd === null ? "cost unknown" : `$${usd.toFixed(usd > 0 && usd < 0.01 ? 4 : 2)}`;
}

export function spendLine(usage: Usage): string {
  const count = (tokens: number): string => String(tokens).replace(/\B(?=(\d{3})+$)/g, ",");
  const cached = usage.cachedTokens ? ` (${count(usage.cachedTokens)} cached)` : "";
  const tokens = usage.inputTokens
    ? `, ${count(usage.inputTokens)} tokens in${cached} and ${count(usage.outputTokens)} out`
    : "";
  return `${formatUsd(usdOf(usage))}, ${plural(usage.calls, "model call")}${tokens}`;
}
