export const HOUR_MS = 3_600_000;
export const DAY_MS = 24 * HOUR_MS;

const UNIT_MS = { s: 1000, m: 60_000, h: HOUR_MS, d: DAY_MS };

/** As people write it: a number of seconds, or a number with a unit. */
export type Duration = number | string;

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
