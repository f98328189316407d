import type { TestReport } from "../../../../schemas/test-report.ts";

export function total(reports: TestReport[]): TestReport | null {
  if (reports.length === 0) return null;
  return {
    ran: Math.max(0, sum(reports.map((report) => report.ran))),
    failed: reports.flatMap((report) => report.failed),
    complete: reports.every((report) => report.complete),
  };
}

/** A run that started and never summed up. */
export function unfinished(failed: string[] = []): TestReport {
  return { ran: failed.length, failed, complete: false };
}

/** Splits after each line that closes a run. `rest` is what follows the last of them. */
export function splitAfter(lines: string[], closing: RegExp): { runs: Run[]; rest: string[] } {
  const runs: Run[] = [];
  let start = 0;
  lines.forEach((summary, index) => {
    if (!closing.test(summary)) return;
    runs.push({ body: lines.slice(start, index), summary });
    start = index + 1;
  });
  return { runs, rest: lines.slice(start) };
}

export interface Run {
  body: string[];
  summary: string;
}

/** Splits before each line that opens a section, and drops what precedes the first. */
export function splitBefore(lines: string[], opening: RegExp): string[][] {
  const sections: string[][] = [];
  for (const line of lines) {
    if (opening.test(line)) sections.push([]);
    sections.at(-1)?.push(line);
  }
  return sections;
}

/** The first group of the pattern (or else all of the match), from each line that matches. */
export function captures(lines: string[], pattern: RegExp): string[] {
  return lines.flatMap((line) => {
    const match = pattern.exec(line);
    return match ? [match[1] ?? match[0]] : [];
  });
}

export function has(lines: string[], pattern: RegExp): boolean {
  return lines.some((line) => pattern.test(line));
}

/** The number in "3 failed", for the label "failed"; 0 if there is none. */
export function counted(summary: string, label: string): number {
  return Number(new RegExp(`\\b(\\d+) ${label}`).exec(summary)?.[1] ?? 0);
}

export function sum(numbers: (number | string)[]): number {
  return numbers.reduce<number>((all, number) => all + Number(number), 0);
}

export function qualified(...parts: (string | undefined)[]): string {
  return parts.filter(Boolean).join(" > ");
}

/** node:test reports a file that it could not run as a test with the file's name. */
export const SCRIPT_PATH = /^(?:\/.*|\S+)\.[cm]?[jt]sx?$/;

/** The line that stands for the middle of an output too long to keep. */
export const CUT =
  /^\W{1,8}\d[\d,]* (?:more )?(?:bytes|characters|chars|lines) .{0,20}(?:omitted|left out|cut|clipped)/;
