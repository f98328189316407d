import { brokenDocsRules } from "../../infra/policy/docs-rules.ts";
import type { CheckResult } from "../../schemas/check-result.ts";
import { oneLine, plural } from "../../schemas/text.ts";
import { secretsInHistory } from "./diff/history.ts";
import { type Intent, planDrift } from "./diff/plan-drift.ts";
import type { Problem } from "./diff/problem.ts";
import type { Diff } from "./diff/read-diff.ts";
import { type Examiner, scannerOf, secretModeOf } from "./examiner.ts";
import { storeEvidence } from "./run-commands.ts";

const MOST_SECRETS = 100;

export interface DiffOptions {
  intent?: Intent;
  /** The commit holds only some of the work, so what is demanded of the whole change is not demanded of it. */
  isPart?: boolean;
  /** The commit that the remote has already. */
  pushed?: string;
}

/** The checks that need only the diff. */
export async function checkDiff(
  examiner: Examiner,
  diff: Diff,
  { intent, isPart, pushed }: DiffOptions,
): Promise<CheckResult[]> {
  const { settings, repository } = examiner.run;
  const rules = isPart ? [] : (settings.policy?.docs ?? []);
  const broken = brokenDocsRules(diff.touched, rules, repository.dir).map((message) => ({
    path: "",
    message,
    blocking: true,
  }));
  return [
    await resultOf(examiner, "integrity", diff.integrity),
    await resultOf(examiner, "stubs", diff.stubs),
    await checkSecrets(examiner, diff, pushed),
    ...(intent ? [await resultOf(examiner, "plan-drift", planDrift(diff.paths, intent))] : []),
    ...(rules.length ? [await resultOf(examiner, "docs-rules", broken)] : []),
  ];
}

/**
 * However it was done, a check that gets through by running fewer tests than on the base has been weakened. Returns
 * the result that then takes the place of the diff's own `integrity`.
 */
export async function checkTestCounts(
  examiner: Examiner,
  diff: Diff,
  onHead: CheckResult[],
  onBase: CheckResult[],
): Promise<CheckResult | undefined> {
  const vanished = onHead.flatMap(({ name, status, tests }): Problem[] => {
    const [before, after] = [onBase.find((check) => check.name === name)?.tests?.ran ?? 0, tests?.ran ?? 0];
    if (after >= before || (status !== "passed" && status !== "tolerated")) return [];
    const message = `The check "${name}" ran ${plural(before, "test")} on the base, and ${after} now. Let them all run again.`;
    return [{ path: "", message, blocking: true, removal: true }];
  });
  return vanished.length ? resultOf(examiner, "integrity", [...diff.integrity, ...vanished]) : undefined;
}

async function checkSecrets(examiner: Examiner, diff: Diff, pushed: string | undefined): Promise<CheckResult> {
  const mode = secretModeOf(examiner);
  if (mode === "off")
    return { ...(await resultOf(examiner, "secrets", [])), required: false, status: "skipped", detail: "turned off" };
  const problems = [...diff.secrets, ...(await secretsInHistory(examiner, diff.secrets, pushed))];
  const places = problems.flatMap(({ secret: kind, path, line, commit }) => (kind ? { kind, path, line, commit } : []));
  return {
    ...(await resultOf(examiner, "secrets", problems)),
    required: mode === "block",
    ...(places.length > 0 && { secrets: places.slice(0, MOST_SECRETS) }),
  };
}

async function resultOf(examiner: Examiner, name: string, problems: Problem[]): Promise<CheckResult> {
  const common = { name, commit: examiner.run.head, required: true, builtIn: true, at: new Date().toISOString() };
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
  const shown = await Promise.all(
    lines.slice(0, 3).map(async (line) => oneLine(await scannerOf(examiner).mask(line), 240)),
  );
  return {
    ...common,
    status: blocking.length ? "failed" : "passed",
    detail: shown.join(" ") + (lines.length > 3 ? ` And ${lines.length - 3} more.` : ""),
    ...(await storeEvidence(examiner, { output: [...lines, ...advice].join("\n"), tests: null })),
    onlyRemovals,
  };
}

function describe({ path, line, message }: Problem): string {
  return path ? `${path}${line ? `:${line}` : ""}: ${message}` : message;
}
