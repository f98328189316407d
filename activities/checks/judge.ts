import type { CheckOutput } from "../../infra/workspace/check-workspace.ts";
import type { CheckResult, Evidence } from "../../schemas/check-result.ts";
import { type CommandResult, outputOf } from "../../schemas/command.ts";
import { formatMs, toMs } from "../../schemas/duration.ts";
import { type Check, DEFAULT_CHECK_TIMEOUT } from "../../schemas/project-config.ts";
import type { TestReport } from "../../schemas/test-report.ts";
import { listSome, oneLine, plural } from "../../schemas/text.ts";
import { parseJUnit, parseTestOutput } from "./output/test-report.ts";

/** The exit code decides. The output only says which tests ran and failed. */
export function judge(
  check: Check,
  { result, reports }: CheckOutput,
): Pick<CheckResult, "status" | "detail"> & Evidence {
  const output = outputOf(result);
  const tests = parseJUnit(reports) ?? parseTestOutput(output);
  const status = result.timedOut ? "timeout" : result.exitCode === 0 ? "passed" : "failed";
  return { status, detail: describe(check, result, tests), output, tests };
}

export function timeoutOf(check: Check): number {
  return toMs(check.timeout ?? DEFAULT_CHECK_TIMEOUT);
}

function describe(check: Check, { exitCode, timedOut }: CommandResult, tests: TestReport | null): string {
  if (timedOut) return `no end after ${formatMs(timeoutOf(check))}`;
  if (exitCode === 0) return tests ? `${plural(tests.ran, "test")} ran` : "";
  if (!tests?.failed.length) return `exit code ${exitCode ?? "unknown"}`;
  return oneLine(`${tests.failed.length} of ${plural(tests.ran, "test")} failed (${listSome(tests.failed, 3)})`, 300);
}
