import { formatMs } from "./duration.ts";

// A figure of nothing is `null`, and never zero.

export function share(part: number, whole: number): number | null {
  return whole ? part / whole : null;
}

export function median(values: number[]): number | null {
  const sorted = values.toSorted((a, b) => a - b);
  const [low, high] = [sorted[(sorted.length - 1) >> 1], sorted[sorted.length >> 1]];
  return low === undefined || high === undefined ? null : (low + high) / 2;
}

export function sum(values: number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

/** Of scores, of which there is always one. */
export function meanOf(scores: number[]): number {
  return sum(scores) / scores.length;
}

export function formatShare(rate: number | null): string {
  return rate === null ? "unknown" : `${Number((rate * 100).toFixed(1))}%`;
}

/** For times that may run to days. */
export function formatSpan(ms: number | null): string {
  if (ms === null) return "unknown";
  const minutes = Math.round(ms / 60_000);
  if (minutes < 60) return formatMs(ms);
  const hours = Math.floor(minutes / 60);
  if (hours < 48) return `${hours}h${minutes % 60 ? ` ${minutes % 60}m` : ""}`;
  return `${Math.floor(hours / 24)}d${hours % 24 ? ` ${hours % 24}h` : ""}`;
}
