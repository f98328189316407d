const UNITS = ["", "K", "M", "G", "T"];
const PATTERN = /^(\d+(?:\.\d+)?) ?([KMGT])(?:i?B?)$/i;

/** A kilobyte is 1,024 bytes, however it is spelled. */
export function toBytes(size: string): number {
  const [, count, unit = ""] = size.match(PATTERN) ?? [];
  return Math.round(Number(count) * 1024 ** UNITS.indexOf(unit.toUpperCase()));
}

export function formatBytes(bytes: number): string {
  const power = Math.min(Math.floor(Math.log2(Math.max(bytes, 1)) / 10), UNITS.length - 1);
  return `${Number((bytes / 1024 ** power).toFixed(1))} ${UNITS[power]}B`;
}
