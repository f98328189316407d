import type { TestReport } from "../../../../schemas/test-report.ts";
import { CUT, captures, counted, has, qualified, type Run, splitAfter, unfinished } from "./reading.ts";

const STARTED = /^running \d+ tests?$/;

export function cargo(lines: string[]): TestReport[] {
  const { runs } = splitAfter(lines, /^test result: (?:ok|FAILED)\. \d+ passed/);
  const crashed = captures(lines, STARTED).length > runs.length;
  // Only under --no-fail-fast does cargo go on after a failing binary, and then it ends by counting them.
  const stopped = has(lines, /^error: (?:doc)?test failed/) && !has(lines, /^error: \d+ targets? failed/);
  const hidden = crashed || stopped || has(lines, /^error: could not compile /) || (runs.length > 0 && has(lines, CUT));
  return [...runs.map(readBinary), ...(hidden ? [unfinished()] : [])];
}

function readBinary({ body, summary }: Run): TestReport {
  const failing = counted(summary, "failed");
  const binary = captures(body, /^ +(?:Running (?:unittests )?|Doc-tests )(.+)/).at(-1);
  const [, source, crate] = /^(\S+) \(.*\/([^/]+)-[0-9a-f]+\)$/.exec(binary ?? "") ?? [];
  const list = body.lastIndexOf("failures:");
  const names = failing > 0 && list !== -1 ? captures(body.slice(list), /^ {4}(\S.*)/) : [];
  return {
    ran: failing + counted(summary, "passed"),
    failed: names.map((name) => qualified(crate, source, name.replace(/ \(line \d+\)/, ""))),
    complete: names.length === failing,
  };
}
