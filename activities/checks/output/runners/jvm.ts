import type { TestReport } from "../../../../schemas/test-report.ts";
import { captures, counted, has, qualified, type Run, splitAfter, sum, unfinished } from "./reading.ts";

/** What JUnit calls a class that it could not set up. */
export const CLASS_FAILURE = /\b(?:initializationError|classMethod|executionError)\b/;

const SUREFIRE_TOTAL = /^(?:\[\w+\] )?Tests run: \d+, Failures: \d+, Errors: \d+, Skipped: \d+(?:, Flakes: \d+)?$/;
const SUREFIRE_CLASS = /^(?:\[\w+\] )?(?:Running |Tests run: .* in )([\w.$]+)$/;
const SUREFIRE_FAILURE =
  /^(?:\[ERROR\] )?(?!\[ERROR\]|Tests run:)(.*?) (?:-- )?Time elapsed: [^<]{1,30}<<< (?:FAILURE|ERROR)!$/;
const MAVEN_STOPPED = /^\[ERROR\] (?:COMPILATION ERROR|.*The forked VM terminated)|^\[INFO\] .*\. SKIPPED$/;

export function surefire(lines: string[]): TestReport[] {
  const { runs, rest } = splitAfter(lines, SUREFIRE_TOTAL);
  const hidden = has(lines, MAVEN_STOPPED) || has(rest, /^(?:\[INFO\] )? T E S T S$/);
  return [...runs.map(readModule), ...(hidden ? [unfinished()] : [])];
}

function readModule({ body, summary }: Run): TestReport {
  const [run = 0, failures = 0, errors = 0, skipped = 0] = (summary.match(/\d+/g) ?? []).map(Number);
  const failed: string[] = [];
  let suite = "";
  let broken = 0;
  for (const line of body) {
    suite = SUREFIRE_CLASS.exec(line)?.[1] ?? suite;
    const name = SUREFIRE_FAILURE.exec(line)?.[1]?.trim();
    if (name === undefined) continue;
    if (name === "" || name === suite || CLASS_FAILURE.test(name)) broken++;
    else failed.push(name.includes(suite) ? name : qualified(suite, name));
  }
  return { ran: run - skipped - broken, failed, complete: broken === 0 && failed.length >= failures + errors };
}

/** Gradle counts tests only when one fails, and names those that pass only if it is set up to. */
export function gradle(lines: string[]): TestReport[] {
  const results = lines.filter((line) => /^[\w$][^>]* > .* (?:FAILED|PASSED)$/.test(line));
  const summaries = captures(lines, /^\d+ tests? completed, \d+ failed.*/);
  const tasks = captures(lines, /^> Task (:\S+) FAILED$/);
  if (summaries.length + tasks.length === 0 && !(results.length > 0 && has(lines, /^BUILD SUCCESSFUL/))) return [];
  const titles = captures(results, /^(.*) FAILED$/);
  const failed = titles.filter((title) => !CLASS_FAILURE.test(title));
  const tally = (label: string): number => sum(summaries.map((summary) => counted(summary, label)));
  // A failing subproject stops the others, unless --continue is given.
  const stopped = tasks.some((task) => task.lastIndexOf(":") > 0) && !has(lines, /^FAILURE: Build completed with/);
  const ran = Math.max(tally("tests? completed") - tally("skipped"), results.length) - (titles.length - failed.length);
  return [{ ran, failed, complete: failed.length === tally("failed") && tasks.length <= summaries.length && !stopped }];
}
