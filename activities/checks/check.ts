import { posix } from "node:path";
import { changedPaths } from "../../infra/git/changes.ts";
import { type CheckResult, type CheckRun, Evidence } from "../../schemas/check-result.ts";
import { hasFailed } from "../../schemas/check-rules.ts";
import { quote } from "../../schemas/command.ts";
import type { Survey } from "../../schemas/work.ts";
import { overlay } from "../commit/combine.ts";
import type { Step } from "../step.ts";
import { examineDiff } from "./built-in.ts";
import type { Intent } from "./diff/plan-drift.ts";
import { excerpt } from "./output/excerpt.ts";
import { failsAsBefore } from "./output/same-failure.ts";
import { runCommands } from "./run-commands.ts";

/** An environment variable may not be much longer. */
const MAX_PATHS_CHARS = 100_000;
const SUSPECTS_CHARS = 6000;
const MOST_SUSPECTS = 10;

export async function checkBase(step: Step): Promise<CheckRun> {
  const baseline = await runCommands(step, step.run.base, step.run.environment?.checks ?? []);
  await announce(step, baseline.checks);
  return baseline;
}

export interface CheckOptions {
  /** What is being checked, if it is not the run's own head. */
  of?: string;
  intent?: Intent;
  /** Paths to put back as they are on the base. */
  without?: string[];
}

/** The verdict on the head: the repository's checks, each compared with the base if it fails, and the built-in ones. */
export async function checkHead(
  whole: Step,
  onBase: CheckResult[],
  { of, intent, without = [] }: CheckOptions,
): Promise<{ checks: CheckResult[]; survey: Survey }> {
  const step = whole.at(await overlay(whole, whole.run.head, whole.run.base, without));
  const commands = await comparedCommands(step, onBase);
  const { checks, survey, paths } = await examineDiff(step, commands, onBase, intent);
  const all = [...commands, ...checks];
  await announce(step, all, of);
  return { checks: await Promise.all(all.map((check) => withSuspects(step, check, paths))), survey };
}

/** The repository's checks alone. */
export async function checkCommands(step: Step, onBase: CheckResult[], of: string): Promise<CheckResult[]> {
  const checks = await comparedCommands(step, onBase);
  await announce(step, checks, of);
  return checks;
}

async function comparedCommands(step: Step, onBase: CheckResult[]): Promise<CheckResult[]> {
  const { checks } = await runCommands(step, step.run.head, step.run.environment?.checks ?? []);
  return Promise.all(checks.map((check) => compare(step, check, onBase)));
}

/** The changed paths that a failure's output names, so that it can go to whoever wrote them. */
async function withSuspects({ bus }: Step, check: CheckResult, changed: string[]): Promise<CheckResult> {
  if (!hasFailed(check) || !check.evidence) return check;
  const output = excerpt(Evidence.parse(await bus.blobs.getJson(check.evidence)).output, SUSPECTS_CHARS);
  return {
    ...check,
    suspects: changed.filter((path) => output.includes(posix.basename(path))).slice(0, MOST_SUSPECTS),
  };
}

export async function checkAffected(step: Step, names: string[]): Promise<CheckResult[]> {
  const variables = await changeVariables(step);
  const named = step.run.environment?.checks.filter(({ name }) => names.includes(name)) ?? [];
  if (variables.length > MAX_PATHS_CHARS) return [];
  const quick = named.map((check) => ({ ...check, run: `${variables}; ${check.affected}` }));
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

async function compare({ bus, run }: Step, check: CheckResult, onBase: CheckResult[]): Promise<CheckResult> {
  const before = onBase.find(({ name }) => name === check.name);
  if (check.status !== "failed" || before?.status !== "failed" || !check.evidence || !before.evidence) return check;
  const load = async (name: string): Promise<Evidence> => Evidence.parse(await bus.blobs.getJson(name));
  if (!failsAsBefore(await load(before.evidence), await load(check.evidence))) return check;
  const status = run.settings.tolerateBase && check.required ? "tolerated" : "failed";
  return { ...check, status, asOnBase: true, detail: `${check.detail}, as on the base` };
}

async function announce(step: Step, checks: CheckResult[], of?: string): Promise<void> {
  for (const [index, { name, status, commit, detail }] of checks.entries()) {
    const key = `${step.run.attempt}/${step.attempt.order[0]}/${commit}/${index}`;
    await step.emit({ type: "check", name, status, commit, detail, of, onBase: commit === step.run.base }, key);
  }
}
