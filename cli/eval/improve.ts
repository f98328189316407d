import { basename, join } from "node:path";
import { type Arm, runOf } from "../../client/eval/arms.ts";
import { findWeaknesses, openPrompts, proposalTask, proposedFile } from "../../client/eval/proposal.ts";
import type { Unattended } from "../../client/eval/unattended.ts";
import { offerBranch, type RoleFile, rolesWith } from "../../infra/eval/role-change.ts";
import type { Checkout } from "../../infra/git/checkout.ts";
import { digest } from "../../infra/system/files.ts";
import { type Comparison, compare, FEWEST_TASKS } from "../../schemas/eval/comparison.ts";
import { type EvalReport, reportOf } from "../../schemas/eval/report.ts";
import { isJudged, type Trial } from "../../schemas/eval/trial.ts";
import { Refusal } from "../../schemas/failure.ts";
import { branchName } from "../../schemas/names.ts";
import { shownUsage } from "../../schemas/run-view.ts";
import { capitalised, paragraphs } from "../../schemas/text.ts";
import { NO_USAGE, sumUsage, type Usage } from "../../schemas/usage.ts";
import { say } from "../output/print.ts";
import type { Readied } from "./judge.ts";
import type { Lab } from "./lab.ts";
import { runTrials, type TrialOptions } from "./trials.ts";

export interface Improvement {
  /** False if a run is unfinished or unjudged, so that the same command may yet come to another end. */
  isComplete: boolean;
  why: string;
  branch: string | null;
  waste: string;
  proposal: (Pick<RoleFile, "path" | "prompt"> & { run: string }) | null;
  comparison: Comparison | null;
  before: EvalReport;
  after: EvalReport | null;
  usage: EvalReport["usage"];
}

interface Setting {
  lab: Lab;
  runs: Unattended;
  checkout: Checkout;
  arm: Arm;
}

export function assertEnoughTasks(count: number): void {
  if (count >= FEWEST_TASKS) return;
  throw new Refusal(
    `--improve needs ${FEWEST_TASKS} tasks that can be judged, or no result could be told from chance. There are ${count}.`,
  );
}

/** Measures the roles as they are, has one prompt changed, and measures again. Only code decides whether that is better. */
export async function improve(setting: Setting, readied: Readied[], options: TrialOptions): Promise<Improvement> {
  const { lab, runs, checkout, arm } = setting;
  const tasks = readied.filter(({ proof }) => proof);
  assertEnoughTasks(tasks.length);
  const before = await runTrials(lab, runs, tasks, [arm], options);
  const spent = before.map(({ usage }) => usage);
  const ending = (why: string, more: Partial<Improvement>): Improvement => ({
    ...{ isComplete: true, why, branch: null, waste: "", proposal: null, comparison: null },
    ...{ before: reportOf(before), after: null, usage: shownUsage(sumUsage(spent)), ...more },
  });
  if (!before.every(isJudged)) return ending("not every run has been judged", { isComplete: false });

  const { waste, usage, ...proposed } = await propose(setting, before);
  spent.push(usage);
  if ("why" in proposed) return ending(proposed.why, { waste, isComplete: proposed.isComplete });

  const { file, run } = proposed;
  say(`Running the tasks again, with another ${file.path}.`);
  const after = await runTrials(
    lab,
    runs,
    tasks,
    [{ ...arm, roles: await rolesWith(lab.home, checkout, file) }],
    options,
  );
  spent.push(...after.map((trial) => trial.usage));
  const comparison = compare(before, after);
  const branch = comparison.isBetter ? await offer(setting, file, comparison, tasks.length) : null;
  return ending(comparison.why, {
    ...{ isComplete: after.every(isJudged), branch, waste, comparison, after: reportOf(after) },
    proposal: { path: file.path, prompt: file.prompt, run },
  });
}

type Proposed = { waste: string; usage: Usage } & (
  | { file: RoleFile; run: string }
  | { why: string; isComplete: boolean }
);

/** The same runs get one proposal, however often the command is repeated, so that no second try can win by luck. */
async function propose({ lab, runs, checkout, arm }: Setting, before: Trial[]): Promise<Proposed> {
  const { waste, files } = await findWeaknesses(runs.client, checkout, before, arm.roles);
  if (!waste || Object.keys(files).length === 0)
    return { waste, usage: NO_USAGE, why: "no stored run has failed or wasted a turn", isComplete: true };
  say(paragraphs(waste, "Asking for a change to one prompt."));
  const key = digest(before.map(({ run }) => run));
  const prompts = await openPrompts(runs.client, join(lab.folder.path, "prompts", key), files);
  const ground = { repository: await prompts.describe(), base: await prompts.pin(undefined), project: {} };
  const plain = { ...arm, pipeline: "fast", roles: undefined, own: { ...arm.own, pipelines: undefined } };
  const planned = runOf(lab.home, plain, ground, proposalTask(waste), key, "proposal");
  await runs.account(planned.state.id);
  const finished = await runs.finish(planned);
  const { usage } = finished;
  if ("why" in finished) return { waste, usage, why: `the proposal is unfinished: ${finished.why}`, isComplete: false };
  const patch = Buffer.from(finished.reason ? "" : finished.patch, "base64");
  const file = patch.length > 0 && (await proposedFile(prompts, files, patch));
  if (file) return { waste, usage, file, run: finished.run };
  return {
    waste,
    usage,
    why: `the run ${finished.run} did not end with a change to exactly one prompt`,
    isComplete: true,
  };
}

async function offer(
  { lab, checkout, arm }: Setting,
  file: RoleFile,
  { why }: Comparison,
  tasks: number,
): Promise<string> {
  const role = basename(file.path, ".md");
  const branch = branchName(`improve-${role}-${digest(file).slice(0, 6)}`);
  const measured = `Measured on ${tasks} tasks with the pipeline ${arm.pipeline}${arm.model ? ` and ${arm.model}` : ""}.`;
  await offerBranch(
    lab.home,
    checkout,
    file,
    branch,
    paragraphs(`chore: improve the ${role}'s prompt`, `${measured}\n${capitalised(why)}.\n`),
  );
  return branch;
}
