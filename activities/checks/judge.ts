import type { CheckOutput } from "../../infra/workspace/check-workspace.ts";
import type { CheckResult, Evidence } from "../../schemas/check-result.ts";
import { type CommandResult, outputOf } from "../../schemas/command.ts";
import { formatMs, toMs } from "../../schemas/duration.ts";
import { type Check, DEFAULT_CHECK_TIMEOUT } from "../../schemas/project-config.ts";
import type { TestReport } from "../../schemas/test-report.ts";
import { listSome, oneLine, plural } from "../../schemas/text.ts";
import { parseJUnit, parseTestOutput } from "./output/test-report.ts";

/** Output can never make a check pass. It can make one fail, because a pipe or a second command may hide the exit code. */
export function judge(
  check: Check,
  { result, reports }: CheckOutput,
): Pick<CheckResult, "status" | "detail"> & Evidence {
  const output = outputOf(result);
  const tests = parseJUnit(reports) ?? parseTestOutput(output);
  const hasPassed = result.exitCode === 0 && !result.excess && !tests?.failed.length;
  const status = result.timedOut ? "timeout" : hasPassed ? "passed" : "failed";
  return { status, detail: describe(check, result, tests), output, tests };
}

export function timeoutOf(check: Check): number {
  return toMs(check.timeout ?? DEFAULT_CHECK_TIMEOUT);
}

function describe(check: Check, { exitCode, timedOut, excess }: CommandResult, tests: TestReport | null): string {
  if (excess) return `killed, because it ${excess.text}`;
  if (timedOut) return `no end after ${formatMs(timeoutOf(check))}`;
  if (tests?.failed.length) {
    const names = oneLine(listSome(tests.failed, 3), 250);
    return `${tests.failed.length} of ${plural(tests.ran, "test")} failed (${names})${exitCode ? "" : ", though it exited 0"}`;
  }
  if (exitCode !== 0) return `exit code ${exitCode ?? "unknown"}`;
  return tests ? `${plural(tests.ran, "test")} ran` : "";
}
