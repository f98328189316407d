import * as z from "zod";

const UNIT_MS = { s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };
const LONGEST_MS = 24 * UNIT_MS.h;
const EXPECTED = "expected a duration of up to 24h, such as 90s, 10m or 1h";

/** As people write it: a number of seconds, or a number with a unit. */
export const Duration = z
  .union([z.number(), z.string().regex(/^\d+(\.\d+)? ?[smh]?$/, EXPECTED)], EXPECTED)
  .refine((duration) => toMs(duration) > 0 && toMs(duration) <= LONGEST_MS, EXPECTED);
export type Duration = number | string;

const EXPECTED_AGE = "expected an age with its unit, such as 12h or 30d";
export const Age = z.string(EXPECTED_AGE).regex(/^\d+(\.\d+)? ?[smhd]$/, EXPECTED_AGE);

export function toMs(duration: Duration): number {
  const unit = String(duration).match(/[smhd]$/)?.[0] ?? "s";
  return Math.round(Number.parseFloat(String(duration)) * UNIT_MS[unit as keyof typeof UNIT_MS]);
}

export function formatMs(ms: number): string {
  if (ms < 10_000) return `${Number((ms / 1000).toFixed(1))}s`;
  const seconds = Math.round(ms / 1000);
  if (seconds < 60) return `${seconds}s`;
  return `${Math.floor(seconds / 60)}m${seconds % 60 ? ` ${seconds % 60}s` : ""}`;
}
