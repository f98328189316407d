const UNITS = [
  ["d", 86_400],
  ["h", 3600],
  ["m", 60],
  ["s", 1],
] as const;

const UNKNOWN = "unknown";
/** A share or a median of nothing. */
export const NONE = "–";

export function usd(amount: number | null): string {
  if (amount === null) return UNKNOWN;
  if (amount > 0 && amount < 0.0001) return "<$0.0001";
  const digits = amount > 0 && amount < 0.01 ? 4 : 2;
  return `$${amount.toLocaleString("en-US", { minimumFractionDigits: digits, maximumFractionDigits: digits })}`;
}

export function count(value: number): string {
  return value.toLocaleString("en-US");
}

export function compact(value: number): string {
  return value.toLocaleString("en-US", { notation: "compact", maximumFractionDigits: 1 });
}

/** It is rounded down, so that it says 100% only of all. */
export function percent(share: number | null): string {
  return share === null ? NONE : `${Math.floor(share * 1000 + 1e-9) / 10}%`;
}

/** In its two largest units. */
export function duration(ms: number | null): string {
  if (ms === null) return NONE;
  if (ms < 9950) return `${Number((Math.max(ms, 0) / 1000).toFixed(1))}s`;
  const seconds = Math.round(ms / 1000);
  const index = UNITS.findIndex(([, size]) => seconds >= size);
  const [[unit, size] = UNITS[3], smaller] = UNITS.slice(index);
  const rest = smaller ? Math.floor((seconds % size) / smaller[1]) : 0;
  return `${Math.floor(seconds / size)}${unit}${rest ? ` ${rest}${smaller?.[0]}` : ""}`;
}

export function ago(time: string, now: number): string {
  const seconds = (now - Date.parse(time)) / 1000;
  const [unit, size] = UNITS.find(([, each]) => seconds >= each) ?? UNITS[3];
  return unit === "s" ? "just now" : `${Math.floor(seconds / size)}${unit} ago`;
}

export function clock(time: string | number): string {
  return new Date(time).toTimeString().slice(0, 8);
}

export function utc(time: string): string {
  return `${time.slice(0, 16).replace("T", " ")} UTC`;
}

export function bytes(size: number): string {
  const power = Math.min(4, Math.floor(Math.log10(Math.max(size, 1)) / 3));
  return `${Number((size / 1000 ** power).toFixed(1))} ${["B", "kB", "MB", "GB", "TB"][power]}`;
}

export function shortCommit(commit: string): string {
  return commit.slice(0, 7);
}

export function folderName(path: string): string {
  return path.split("/").findLast(Boolean) ?? path;
}

export function sum(values: number[]): number {
  return values.reduce((total, value) => total + value, 0);
}
