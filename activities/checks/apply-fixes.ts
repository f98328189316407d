import { changedPaths } from "../../infra/git/changes.ts";
import { CheckWorkspace } from "../../infra/workspace/check-workspace.ts";
import type { CheckResult } from "../../schemas/check-result.ts";
import type { Committed } from "../../schemas/work.ts";
import { isAmong } from "../commit/authorship.ts";
import { withoutSecrets } from "../commit/redact.ts";
import type { Step } from "../step.ts";
import { timeoutOf } from "./judge.ts";

/** Runs the `fix` commands of failed checks, and folds what they change into the head, or puts it on top if that is pinned. */
export async function applyFixes(
  step: Step,
  failed: CheckResult[],
  leftovers: string[],
  isPinned: boolean,
): Promise<Committed | null> {
  const { base, head } = step.run;
  const repository = await step.repository();
  const fixed = await runFixes(step, failed);
  if (fixed === head) return null;
  await repository.bring(fixed);

  // A formatter that was never content would rewrite the whole repository. Unless it has to pass, it is kept to our files.
  const ours = new Set((await changedPaths(repository.git, base, head)).map(({ path }) => path));
  const mayReachOut = failed.some(({ required }) => required);

  const unwanted = (await changedPaths(repository.git, head, fixed)).filter(
    (change) => !ours.has(change.path) && (!mayReachOut || isAmong(leftovers, change.path)),
  );
  const tree = await withoutSecrets(step, await repository.treeWithout(fixed, unwanted), head);
  if (isPinned) return repository.commit(tree, head, "style: apply the checks' own fixes\n");
  return repository.commit(
    tree,
    await repository.git.text(["rev-parse", `${head}^`]),
    await repository.messageOf(head),
  );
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
