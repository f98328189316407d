import { posix } from "node:path";
import { changedPaths } from "../../infra/git/changes.ts";
import { type CheckResult, type CheckRun, Evidence } from "../../schemas/check-result.ts";
import { quote } from "../../schemas/command.ts";
import type { Step } from "../step.ts";
import { builtInChecks } from "./built-in.ts";
import { failsAsBefore } from "./output/same-failure.ts";
import { runCommands } from "./run-commands.ts";

/** An environment variable may not be much longer. */
const MAX_PATHS_CHARS = 100_000;

export async function checkBase(step: Step): Promise<CheckRun> {
  const baseline = await runCommands(step, step.run.base, step.run.environment?.checks ?? []);
  await announce(step, baseline.checks);
  return baseline;
}

/** The verdict on the head: the repository's checks, each compared with the base if it fails, and the built-in ones. */
export async function checkHead(step: Step, onBase: CheckResult[]): Promise<CheckResult[]> {
  const { checks } = await runCommands(step, step.run.head, step.run.environment?.checks ?? []);
  const compared = await Promise.all(checks.map((check) => compare(step, check, onBase)));
  const all = [...compared, ...(await builtInChecks(step, compared, onBase))];
  await announce(step, all);
  return all;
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

async function announce(step: Step, checks: CheckResult[]): Promise<void> {
  for (const [index, { name, status, commit, detail }] of checks.entries()) {
    const key = `${step.run.attempt}/${step.attempt.order[0]}/${index}`;
    await step.emit({ type: "check", name, status, commit, detail, onBase: commit === step.run.base }, key);
  }
}
