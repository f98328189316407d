export const HOUR_MS = 3_600_000;
export const DAY_MS = 24 * HOUR_MS;

export const SHORT_DURATION = /^\d+(\.\d+)? ?[smh]?$/;

const UNIT_MS = { s: 1000, m: 60_000, h: HOUR_MS, d: DAY_MS };

/** As people write it: a number of seconds, or a number with a unit. */
export type Duration = number | string;

/** Whether a setting or a flag may have it: it is well written, and at most a day. */
export function isShortDuration(duration: Duration): boolean {
  const isWellWritten = typeof duration === "number" || SHORT_DURATION.test(duration);
  return isWellWritten && toMs(duration) > 0 && toMs(duration) <= DAY_MS;
}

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
