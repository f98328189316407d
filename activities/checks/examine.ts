import { evidenceOf } from "../../infra/bus/blobs.ts";
import { riskOf } from "../../infra/policy/risk.ts";
import type { CheckResult } from "../../schemas/check-result.ts";
import { blocking } from "../../schemas/check-rules.ts";
import type { Risk } from "../../schemas/policy.ts";
import type { Check } from "../../schemas/project-config.ts";
import type { Survey } from "../../schemas/work.ts";
import { checkDiff, checkTestCounts, type DiffOptions } from "./built-in.ts";
import { type Diff, readDiff } from "./diff/read-diff.ts";
import { reviewersFor } from "./diff/survey.ts";
import type { Examiner } from "./examiner.ts";
import { observe } from "./guard/observe.ts";
import { failsAsBefore } from "./output/same-failure.ts";
import { notRun, runCommands } from "./run-commands.ts";

/** What a person may allow, once they have seen the rest. */
const EXCUSABLE = ["integrity", "stubs"];

export interface ExamineOptions extends DiffOptions {
  /** A person has allowed something before, or has made the commit. */
  mayBeExcused?: boolean;
}

/** The results on the base to compare those on the head with. */
type BaseFor = (onHead: CheckResult[]) => CheckResult[] | Promise<CheckResult[]>;

export interface Examined {
  checks: CheckResult[];
  survey: Survey;
  paths: string[];
}

/** The verdict on the head. The checks on the diff come first, and a change that they block costs no build. */
export async function examine(examiner: Examiner, baseFor: BaseFor, options: ExamineOptions): Promise<Examined> {
  const { settings, repository, head } = examiner.run;
  const diff = await readDiff(examiner);
  const risk = riskOf(diff.touched, settings.policy, repository.dir);
  const demanded = options.isPart ? [] : risk.checks;
  const asDemanded = (check: CheckResult): CheckResult =>
    demanded.includes(check.name)
      ? { ...check, required: true, status: check.status === "tolerated" ? "failed" : check.status }
      : check;

  const cheap = (await checkDiff(examiner, diff, options)).map(asDemanded);
  const [obstacle] = blocking(cheap).filter(
    ({ name, onlyRemovals }) => !onlyRemovals && !(options.mayBeExcused && EXCUSABLE.includes(name)),
  );
  const due = dueChecks(examiner, demanded);
  const ran = obstacle
    ? due.map((check) => notRun(check, head, `${obstacle.name} failed first`))
    : (await runCommands(examiner, head, due)).checks;
  const onBase = await baseFor(ran);
  const commands = await compared(examiner, ran, onBase);
  const weakened = await checkTestCounts(examiner, diff, commands, onBase);
  const checks = [
    ...commands.map(asDemanded),
    ...cheap.map((check) => (check.name === weakened?.name ? weakened : check)),
  ];
  const observations = options.isPart ? undefined : await observe(examiner, diff, { checks, onBase }, demanded);
  return { checks, paths: diff.paths, survey: { ...(await surveyOf(examiner, diff, risk)), observations } };
}

/** The repository's checks, without those that wait for a tier to name them. */
export function dueChecks({ run }: Examiner, demanded: string[] = []): Check[] {
  return (run.environment?.checks ?? []).filter(({ name, onDemand }) => !onDemand || demanded.includes(name));
}

/** Notes on each failure whether the base has it too. */
export function compared(examiner: Examiner, checks: CheckResult[], onBase: CheckResult[]): Promise<CheckResult[]> {
  return Promise.all(checks.map((check) => compare(examiner, check, onBase)));
}

export async function surveyOf(examiner: Examiner, { touched, isPublic }: Diff, risk: Risk): Promise<Survey> {
  return {
    risk,
    riskyPaths: risk.tier === "critical" || risk.tier === "high" ? risk.paths : [],
    reviewers: reviewersFor(touched, await examiner.roles(), examiner.run.repository.dir),
    isPublic,
  };
}

async function compare({ bus, run }: Examiner, check: CheckResult, onBase: CheckResult[]): Promise<CheckResult> {
  const before = onBase.find(({ name }) => name === check.name);
  if (check.status !== "failed" || before?.status !== "failed" || !check.evidence || !before.evidence) return check;
  if (!failsAsBefore(await evidenceOf(bus.blobs, before), await evidenceOf(bus.blobs, check))) return check;
  const status = run.settings.tolerateBase && check.required ? "tolerated" : "failed";
  return { ...check, status, asOnBase: true, detail: `${check.detail}, as on the base` };
}
