import type { TestReport } from "../../../../schemas/test-report.ts";
import { CUT, captures, has, qualified, splitAfter, unfinished } from "./reading.ts";

const PACKAGE = /^(?:ok {2}|FAIL|\? {3})\t(\S+)/;
const FAILURE = /^ *--- FAIL: (\S+) \(/;
const STARTED = /^=== RUN /;

/** Counts tests under -v. Without it go names only those that fail, so this counts packages. */
export function go(lines: string[]): TestReport[] {
  const { runs, rest } = splitAfter(lines, PACKAGE);
  const verbose = has(lines, STARTED);
  const reports = runs.map(({ body, summary }) => {
    const failed = leaves(captures(body, FAILURE)).map((name) => qualified(PACKAGE.exec(summary)?.[1], name));
    const passed = summary.startsWith("ok") && !summary.includes("[no tests to run]");
    // A test binary that reaches its end prints a bare FAIL; one that panics or exits does not.
    const ended = body.lastIndexOf("FAIL") > body.findLastIndex((line) => FAILURE.test(line));
    return {
      ran: verbose ? captures(body, /^ *--- (?:PASS|FAIL): /).length : Number(passed || failed.length > 0),
      failed,
      complete: !has(body, CUT) && (!summary.startsWith("FAIL") || (failed.length > 0 && ended)),
    };
  });
  return has(rest, STARTED) || has(rest, FAILURE) ? [...reports, unfinished(leaves(captures(rest, FAILURE)))] : reports;
}

/** A test is listed just before its failing subtests. */
function leaves(names: string[]): string[] {
  return names.filter((name, index) => !names[index + 1]?.startsWith(`${name}/`));
}
