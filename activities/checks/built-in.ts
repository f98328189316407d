import { maskSecrets } from "../../infra/secrets/secrets.ts";
import type { FileChange } from "../../schemas/change.ts";
import type { CheckResult } from "../../schemas/check-result.ts";
import { oneLine, plural } from "../../schemas/text.ts";
import type { Step } from "../step.ts";
import { integrity } from "./diff/integrity.ts";
import { type Intent, planDrift } from "./diff/plan-drift.ts";
import type { Problem } from "./diff/problem.ts";
import { secrets } from "./diff/secrets.ts";
import { stubs } from "./diff/stubs.ts";
import { storeEvidence } from "./run-commands.ts";

/** The checks on the diff. `onHead` and `onBase` are the command checks' results. */
export async function builtInChecks(
  step: Step,
  changes: FileChange[],
  onHead: CheckResult[],
  onBase: CheckResult[],
  intent?: Intent,
): Promise<CheckResult[]> {
  const { environment } = step.run;
  const commands = environment?.checks.map(({ run }) => run) ?? [];
  const mode = step.config.secrets?.mode ?? "block";
  const secretsCheck = await resultOf(step, "secrets", mode === "off" ? [] : await secrets(changes));
  return [
    await resultOf(step, "integrity", [...integrity(changes, commands), ...vanishedTests(onHead, onBase)]),
    await resultOf(step, "stubs", stubs(changes)),
    {
      ...secretsCheck,
      required: mode === "block",
      ...(mode === "off" && { status: "skipped", detail: "off in config.yaml" }),
    },
    ...(intent
      ? [
          await resultOf(
            step,
            "plan-drift",
            planDrift(
              changes.map(({ path }) => path),
              intent,
            ),
          ),
        ]
      : []),
  ];
}

/** However it was done, a check that gets through by running fewer tests than on the base has been weakened. */
function vanishedTests(onHead: CheckResult[], onBase: CheckResult[]): Problem[] {
  return onHead.flatMap(({ name, status, tests }) => {
    const [before, after] = [onBase.find((check) => check.name === name)?.tests?.ran ?? 0, tests?.ran ?? 0];
    if (after >= before || (status !== "passed" && status !== "tolerated")) return [];
    const message = `The check "${name}" ran ${plural(before, "test")} on the base, and ${after} now. Let them all run again.`;
    return [{ path: "", message, blocking: true, removal: true }];
  });
}

async function resultOf(step: Step, name: string, problems: Problem[]): Promise<CheckResult> {
  const common = { name, commit: step.run.head, required: true, builtIn: true };
  if (problems.length === 0) return { ...common, status: "passed", detail: "" };
  const blocking = problems.filter((problem) => problem.blocking);
  const lines = [
    ...blocking.map(describe),
    ...problems.filter((each) => !each.blocking).map((each) => `Note: ${describe(each)}`),
  ];
  const onlyRemovals = blocking.length > 0 && blocking.every(({ removal }) => removal);
  const advice = onlyRemovals
    ? ["If the task makes a removal right, declare it in `removedTests` when you submit."]
    : [];
  const shown = lines.slice(0, 3).map((line) => oneLine(line, 240));
  return {
    ...common,
    status: blocking.length ? "failed" : "passed",
    detail: await maskSecrets(shown.join(" ") + (lines.length > 3 ? ` And ${lines.length - 3} more.` : "")),
    evidence: await storeEvidence(step, { output: [...lines, ...advice].join("\n"), tests: null }),
    onlyRemovals,
  };
}

function describe({ path, line, message }: Problem): string {
  return path ? `${path}${line ? `:${line}` : ""}: ${message}` : message;
}
