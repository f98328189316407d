import { setTimeout as sleep } from "node:timers/promises";
import { changesBetween } from "../../infra/git/changes.ts";
import { maskSecrets } from "../../infra/secrets/secrets.ts";
import type { FileChange } from "../../schemas/change.ts";
import type { CheckResult } from "../../schemas/check-result.ts";
import { oneLine, plural } from "../../schemas/text.ts";
import type { Survey } from "../../schemas/work.ts";
import type { Step } from "../step.ts";
import { integrity } from "./diff/integrity.ts";
import { type Intent, planDrift } from "./diff/plan-drift.ts";
import type { Problem } from "./diff/problem.ts";
import { secrets } from "./diff/secrets.ts";
import { stubs } from "./diff/stubs.ts";
import { changesSurface, surveyOf } from "./diff/survey.ts";
import { storeEvidence } from "./run-commands.ts";

/** The checks on the diff, and what else it calls for. `onHead` and `onBase` are the command checks' results. */
export async function examineDiff(
  step: Step,
  onHead: CheckResult[],
  onBase: CheckResult[],
  intent?: Intent,
): Promise<{ checks: CheckResult[]; survey: Survey; paths: string[] }> {
  const mode = step.config.secrets?.mode ?? "block";
  const readings = await readDiff(step, mode !== "off");
  const all = (name: "integrity" | "stubs" | "secrets"): Problem[] => readings.flatMap((reading) => reading[name]);
  const files = readings.flatMap((reading) => reading.files).sort((a, b) => (a.path < b.path ? -1 : 1));
  const paths = files.map(({ path }) => path);
  const checks: CheckResult[] = [
    await resultOf(step, "integrity", [...all("integrity"), ...vanishedTests(onHead, onBase)]),
    await resultOf(step, "stubs", all("stubs")),
    {
      ...(await resultOf(step, "secrets", all("secrets"))),
      required: mode === "block",
      ...(mode === "off" && { status: "skipped", detail: "off in config.yaml" }),
    },
    ...(intent ? [await resultOf(step, "plan-drift", planDrift(paths, intent))] : []),
  ];
  const survey = surveyOf(files, await step.roles(), step.run.repository.dir);
  return { checks, paths, survey: { ...survey, isPublic: readings.some(({ isPublic }) => isPublic) } };
}

/** What is kept of one batch of changes, once their texts have been let go. */
interface Reading extends Record<"integrity" | "stubs" | "secrets", Problem[]> {
  files: FileChange[];
  isPublic: boolean;
}

async function readDiff(step: Step, wantsSecrets: boolean): Promise<Reading[]> {
  const { base, head, environment } = step.run;
  const commands = environment?.checks.map(({ run }) => run) ?? [];
  const repository = await step.repository();
  await repository.bring(head);
  const readings: Reading[] = [];
  for await (const changes of changesBetween(repository.git, base, head)) {
    readings.push({
      files: changes.map((change) => ({ ...change, before: null, after: null, addedLines: [] })),
      integrity: await afterOthers(() => integrity(changes, commands)),
      stubs: await afterOthers(() => stubs(changes)),
      secrets: wantsSecrets ? await secrets(changes) : [],
      isPublic: await afterOthers(() => changes.some(changesSurface)),
    });
  }
  return readings;
}

/** A large file keeps the process busy for seconds, so heartbeats get their turn in between. */
async function afterOthers<T>(work: () => T): Promise<T> {
  await sleep(0);
  return work();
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
