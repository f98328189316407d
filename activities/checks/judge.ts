import { maskQuickly } from "../../infra/secrets/secrets.ts";
import type { Probed } from "../../infra/workspace/probing.ts";
import type { CheckResult, Evidence } from "../../schemas/check-result.ts";
import { type CommandResult, outputOf } from "../../schemas/command.ts";
import { formatMs, toMs } from "../../schemas/duration.ts";
import type { Probe } from "../../schemas/probe.ts";
import { unmet } from "../../schemas/probe-rules.ts";
import { DEFAULT_CHECK_TIMEOUT } from "../../schemas/project-config.ts";
import type { TestReport } from "../../schemas/test-report.ts";
import { listSome, oneLine, paragraphs, plural } from "../../schemas/text.ts";
import { parseJUnit, parseTestOutput } from "./output/test-report.ts";

export type Judged = Pick<CheckResult, "status" | "detail"> & Evidence;

/** Output can never make a check pass. It can make one fail, because a pipe or a second command may hide the exit code. */
export function judge(
  check: Probe,
  { result, reports = [], isOurs, errors = "", appLog }: Probed & { reports?: string[] },
): Judged {
  const said = outputOf(result);
  const printed = said + errors;
  const tests = isOurs || check.expect ? null : (parseJUnit(reports) ?? parseTestOutput(printed));
  const faults = isOurs ? [] : unmet(check.expect ?? {}, said, printed);
  const hasExited = result.exitCode === (isOurs ? 0 : (check.expect?.exit ?? 0));
  const hasPassed = hasExited && !result.excess && !tests?.failed.length && faults.length === 0;
  const verdict = isOurs ? printed.trim().split("\n").at(-1) : hasExited && faults.join("; ");
  return {
    status: result.timedOut ? "timeout" : hasPassed ? "passed" : "failed",
    detail: cutShort(check, result) ?? (verdict || describe(result, tests, hasExited)),
    output:
      appLog?.trim() || faults.length
        ? paragraphs(printed, ...faults, appLog && `The app's output:\n${appLog}`)
        : printed,
    tests,
  };
}

export function timeoutOf(check: Probe): number {
  return toMs(check.timeout ?? DEFAULT_CHECK_TIMEOUT);
}

function cutShort(check: Probe, { timedOut, excess }: CommandResult): string | undefined {
  if (excess) return `killed, because it ${excess.text}`;
  return timedOut ? `no end after ${formatMs(timeoutOf(check))}` : undefined;
}

function describe({ exitCode }: CommandResult, tests: TestReport | null, hasExited: boolean): string {
  if (tests?.failed.length) {
    // Half a secret would not be found later.
    const names = oneLine(maskQuickly(listSome(tests.failed, 3)), 250);
    return `${tests.failed.length} of ${plural(tests.ran, "test")} failed (${names})${exitCode ? "" : ", though it exited 0"}`;
  }
  if (!hasExited) return `exit code ${exitCode ?? "unknown"}`;
  return tests ? `${plural(tests.ran, "test")} ran` : "";
}
