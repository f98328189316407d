import type { TestReport } from "../../../../schemas/test-report.ts";
import { captures, counted, has, splitAfter, unfinished } from "./reading.ts";

const PYTEST_SUMMARY =
  /^(?:=+ )?(?:no tests ran|\d+ (?:failed|passed|skipped|deselected|xfailed|xpassed|warnings?|errors?)(?:, \d+ [a-z ]+)*) in [\d.]+(?:s| seconds)\b/;
const PYTEST_START = /^=+ test session starts =+$/;
const PYTEST_RECAP = /^=+ short test summary info =+$/;

export function pytest(lines: string[]): TestReport[] {
  const { runs, rest } = splitAfter(lines, PYTEST_SUMMARY);
  const reports = runs.map(({ body, summary }) => {
    const uncollected = Math.max(
      captures(body, /^_+ ERROR collecting /).length,
      captures(recapOf(body), /^ERROR [^\s:]+(?: - |$)/).length,
    );
    const failing = counted(summary, "failed") + Math.max(0, counted(summary, "error") - uncollected);
    const failed = failing > 0 ? pytestFailures(body, failing) : [];
    const stopped = has(body, /^!{3,} .* !{3,}$|^INTERNALERROR>/) || captures(body, PYTEST_START).length > 1;
    return {
      ran: failing + counted(summary, "passed") + counted(summary, "xpassed"),
      failed,
      complete: failed.length >= failing && uncollected === 0 && !stopped,
    };
  });
  const started =
    has(rest, PYTEST_START) || has(rest, PYTEST_RECAP) || has(rest, /^ImportError while loading conftest/);
  return started ? [...reports, unfinished(pytestFailures(rest, 1))] : reports;
}

/** Which lines name the failures depends on the flags, so this takes the best kind that names them all. */
function pytestFailures(lines: string[], expected: number): string[] {
  const recap = recapOf(lines).flatMap((line) => {
    const match = /^(?:FAILED|ERROR|SUBFAIL(?:ED)?([[(].*?[\])])?) ([^\s:]+::[^\s[]+(?:\[.*?\])?)(?: - |$)/.exec(line);
    return match ? [`${match[2]} ${match[1] ?? ""}`.trim()] : [];
  });
  const verbose = captures(lines, /^([^\s:]+::.+) (?:FAILED|ERROR)(?: +\[ *\d+%\])?$/);
  const headings = captures(lines, /^_{2,} (?!ERROR collecting)(?:ERROR at \w+ of )?(.+) _{2,}$/);
  return [recap, verbose, headings].find((names) => names.length >= expected) ?? recap;
}

function recapOf(lines: string[]): string[] {
  const start = lines.findLastIndex((line) => PYTEST_RECAP.test(line));
  return start === -1 ? [] : lines.slice(start);
}

const UNLOADED = /\b(?:_FailedTest|ModuleImportFailure)\b/;
const FIXTURE = /^(?:setUp|tearDown)(?:Class|Module) /;

export function unittest(lines: string[]): TestReport[] {
  const { runs, rest } = splitAfter(lines, /^Ran \d+ tests? in [\d.]+s$/);
  return runs.map(({ body, summary }, index) => {
    const [verdict] = captures(runs[index + 1]?.body ?? rest, /^(?:OK|FAILED|NO TESTS RAN)(?: \(.*\))?$/);
    const tally = (label: string): number =>
      Number(new RegExp(`(?:\\(|, )${label}=(\\d+)`).exec(verdict ?? "")?.[1] ?? 0);
    const headings = body.filter((_, at) => /^={20,}$/.test(body[at - 1] ?? ""));
    const titles = captures(headings, /^(?:FAIL|ERROR|UNEXPECTED SUCCESS): (.+)/);
    const failed = titles.filter((title) => !UNLOADED.test(title) && !FIXTURE.test(title));
    const idle = tally("skipped") + tally("expected failures") + captures(titles, UNLOADED).length;
    const failing = tally("failures") + tally("errors") + tally("unexpected successes");
    return {
      ran: Math.max(0, counted(summary, "test") - idle),
      failed,
      complete: verdict !== undefined && failed.length === failing,
    };
  });
}
