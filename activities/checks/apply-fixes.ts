import { changedPaths } from "../../infra/git/changes.ts";
import { CheckWorkspace } from "../../infra/workspace/check-workspace.ts";
import type { CheckResult } from "../../schemas/check-result.ts";

import { isAmong } from "../commit/authorship.ts";
import { type Committed, commitTree } from "../commit/commit-work.ts";
import type { Step } from "../step.ts";
import { timeoutOf } from "./judge.ts";

/** Runs the `fix` commands of failed checks, and folds what they change into the head. */
export async function applyFixes(
  step: Step,
  failed: CheckResult[],
  leftovers: string[],
  atMs: number,
): Promise<Partial<Committed>> {
  const { base, head } = step.run;
  const repository = await step.repository();
  const fixed = await runFixes(step, failed);
  if (fixed === head) return {};
  await repository.bring(fixed);

  // A formatter that was never content would rewrite the whole repository. Unless it has to pass, it is kept to our files.
  const ours = new Set((await changedPaths(repository.git, base, head)).map(({ path }) => path));
  const mayReachOut = failed.some(({ required }) => required);

  const unwanted = (await changedPaths(repository.git, head, fixed)).filter(
    (change) => !ours.has(change.path) && (!mayReachOut || isAmong(leftovers, change.path)),
  );
  const message = await repository.git.text(["log", "-1", "--format=%B", head]);
  return commitTree(repository, await repository.treeWithout(fixed, unwanted), message, atMs);
}

async function runFixes(step: Step, failed: CheckResult[]): Promise<string> {
  const workspace = await CheckWorkspace.open(await step.site(), step.setup, step.run.head);
  try {
    for (const check of step.run.environment?.checks ?? []) {
      if (!check.fix || !failed.some(({ name }) => name === check.name)) continue;
      await step.announce("checks", check.fix);
      await workspace.run(check.fix, timeoutOf(check));
    }
    return await workspace.snapshot();
  } finally {
    await workspace.close();
  }
}
