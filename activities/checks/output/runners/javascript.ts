import type { TestReport } from "../../../../schemas/test-report.ts";
import { captures, counted, has, qualified, splitAfter, splitBefore, sum, unfinished } from "./reading.ts";

/** A hook that fails keeps the tests behind it from running. */
const MOCHA_NOT_A_TEST = /"(?:before|after) (?:all|each)" hook|Uncaught error outside test suite/;

export function mocha(lines: string[]): TestReport[] {
  return splitBefore(lines, /^ {2}\d+ passing \(\d+\w+\)$/).map((section) => {
    const counts = section.slice(0, 3).join("\n");
    const failing = counted(counts, "failing");
    const titles = mochaTitles(section).slice(0, failing);
    const failed = titles.filter((title) => !MOCHA_NOT_A_TEST.test(title));
    return {
      ran: counted(counts, "passing") + failing - (titles.length - failed.length),
      failed,
      complete: failed.length === failing,
    };
  });
}

function mochaTitles(lines: string[]): string[] {
  const titles: string[] = [];
  lines.forEach((line, index) => {
    const ordinal = `  ${titles.length + 1}) `;
    if (!line.startsWith(ordinal)) return;
    const parts = [line.slice(ordinal.length)];
    while (/^ {7}/.test(lines[index + parts.length] ?? "")) parts.push(lines[index + parts.length]?.trim() ?? "");
    titles.push(parts.join(" > ").replace(/:$/, ""));
  });
  return titles;
}

const JEST_FILE = /^ ?(?:PASS|FAIL) +(\S.*?)(?: \([\d.]+ ?m?s[^()]{0,40}\))?$/;
const JEST_UNLOADED = "Test suite failed to run";

export function jest(lines: string[]): TestReport[] {
  const { runs, rest } = splitAfter(lines, /^Tests: +(?:\d+ \w+, )*\d+ total$/);
  const reports = runs.map(({ body, summary }) => {
    const failed = jestFailures(body.slice(body.indexOf("Summary of all failing tests") + 1));
    const failing = counted(summary, "failed");
    const stopped = has(body, /^Test Suites: .* of \d+ total/) && !has(body, /^Test Suites: .* skipped/);
    const unloaded = body.includes(`  ● ${JEST_UNLOADED}`);
    return {
      ran: failing + counted(summary, "passed"),
      failed,
      complete: failed.length >= failing && !stopped && !unloaded,
    };
  });
  return has(rest, /^(?:PASS|FAIL) \S+\.[cm]?[jt]sx?\b/) ? [...reports, unfinished(jestFailures(rest))] : reports;
}

function jestFailures(lines: string[]): string[] {
  return splitBefore(lines, JEST_FILE).flatMap((section) => {
    const file = JEST_FILE.exec(section[0] ?? "")?.[1];
    return captures(section, /^ {2}● (.+)/)
      .filter((title) => title !== "Console" && title !== JEST_UNLOADED)
      .map((title) => qualified(file, title.replaceAll(" › ", " > ")));
  });
}

export function vitest(lines: string[]): TestReport[] {
  const { runs, rest } = splitAfter(lines, /^ +Tests {2}(?:no tests|\d+ \w.*\(\d+\))$/);
  const reports = runs.map(({ body, summary }) => {
    const heading = body.findLastIndex((line) => /⎯ Failed Tests \d+ ⎯/.test(line));
    const failed = heading === -1 ? [] : captures(body.slice(heading), /^ FAIL {2}(.+ > .+)/);
    const failing = counted(summary, "failed");
    const broken = has(body, /⎯ (?:Failed Suites \d+|Unhandled Errors?) ⎯/);
    const whole = [summary, ...captures(body, /^ Test Files {2}.*/)].every(addsUp);
    return {
      ran: failing + counted(summary, "passed"),
      failed,
      complete: failed.length >= failing && !broken && whole,
    };
  });
  return has(rest, /^ RUN {2}v\d/) ? [...reports, unfinished()] : reports;
}

/** After a bail or a crash, "1 failed | 2 passed (9)" falls short of its total. */
function addsUp(summary: string): boolean {
  const numbers = summary.match(/\d+/g) ?? [];
  return sum(numbers.slice(0, -1)) === Number(numbers.at(-1) ?? 0);
}
