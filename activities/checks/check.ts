import { posix } from "node:path";
import { evidenceOf } from "../../infra/bus/blobs.ts";
import { changedPaths } from "../../infra/git/changes.ts";
import type { CheckResult, CheckRun } from "../../schemas/check-result.ts";
import { hasFailed } from "../../schemas/check-rules.ts";
import { quote } from "../../schemas/command.ts";
import type { Survey } from "../../schemas/work.ts";
import { overlay } from "../commit/combine.ts";
import type { Step } from "../step.ts";
import { compared, dueChecks, type ExamineOptions, examine } from "./examine.ts";
import { excerpt } from "./output/excerpt.ts";
import { runCommands } from "./run-commands.ts";

/** An environment variable may not be much longer. */
const MAX_PATHS_CHARS = 100_000;
const SUSPECTS_CHARS = 6000;
const MOST_SUSPECTS = 10;

export async function checkBase(step: Step): Promise<CheckRun> {
  const baseline = await runCommands(step, step.run.base, dueChecks(step));
  await announce(step, baseline.checks);
  return baseline;
}

export interface CheckOptions extends ExamineOptions {
  /** What is being checked, if it is not the run's own head. */
  of?: string;
  /** Only failures are announced. */
  isQuiet?: boolean;
  /** Paths to put back as they are on the base. */
  without?: string[];
}

export async function checkHead(
  whole: Step,
  onBase: CheckResult[],
  { of, isQuiet, without = [], ...options }: CheckOptions,
): Promise<{ checks: CheckResult[]; survey: Survey }> {
  const step = whole.at(await overlay(whole, whole.run.head, whole.run.base, without));
  const { checks, survey, paths } = await examine(step, () => onBase, options);
  await announce(step, isQuiet ? checks.filter(hasFailed) : checks, of);
  return { checks: await Promise.all(checks.map((check) => withSuspects(step, check, paths))), survey };
}

/** The repository's checks alone. */
export async function checkCommands(step: Step, onBase: CheckResult[], of: string): Promise<CheckResult[]> {
  const checks = await compared(step, (await runCommands(step, step.run.head, dueChecks(step))).checks, onBase);
  await announce(step, checks, of);
  return checks;
}

/** The changed paths that a failure's output names, so that it can go to whoever wrote them. */
async function withSuspects({ bus }: Step, check: CheckResult, changed: string[]): Promise<CheckResult> {
  if (!hasFailed(check) || !check.evidence) return check;
  const output = excerpt((await evidenceOf(bus.blobs, check)).output, SUSPECTS_CHARS);
  return {
    ...check,
    suspects: changed.filter((path) => output.includes(posix.basename(path))).slice(0, MOST_SUSPECTS),
  };
}

export async function checkAffected(step: Step, names: string[]): Promise<CheckResult[]> {
  const variables = await changeVariables(step);
  const named = step.run.environment?.checks.filter(({ name }) => names.includes(name)) ?? [];
  if (variables.length > MAX_PATHS_CHARS) return [];
  const quick = named.map((check) => ({ ...check, expect: undefined, run: `${variables}; ${check.affected}` }));
  return (await runCommands(step, step.run.head, quick)).checks;
}

async function changeVariables(step: Step): Promise<string> {
  const {
    base,
    head,
    repository: { dir },
  } = step.run;
  const repository = await step.repository();
  await repository.bring(head);
  const changed = (await changedPaths(repository.git, base, head)).filter(({ status }) => status !== "deleted");
  const paths = changed.map(({ path }) => posix.relative(`/${dir}`, `/${path}`));
  return `export WAGGLE_BASE=${base} WAGGLE_CHANGED_FILES=${quote(paths.join("\n"))}`;
}

async function announce(step: Step, checks: CheckResult[], of?: string): Promise<void> {
  for (const [index, { name, status, commit, detail }] of checks.entries()) {
    const key = `${step.run.attempt}/${step.attempt.order[0]}/${commit}/${index}`;
    await step.emit({ type: "check", name, status, commit, detail, of, onBase: commit === step.run.base }, key);
  }
}
