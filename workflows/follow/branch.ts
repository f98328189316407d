import type { BaseMerge } from "../../activities/pull-request/branch.ts";
import { hasFailed } from "../../schemas/check-rules.ts";
import { RunFailure } from "../../schemas/failure.ts";
import { sideLine } from "../build/lines.ts";
import { write } from "../build/write.ts";
import { attestAndPush } from "../evidence.ts";
import { owedReviews, passGuard } from "../review/guard.ts";
import type { Run } from "../run.ts";
import { review } from "../stages/review.ts";
import { checksOn, withAllowances } from "../stages/verify.ts";
import { reopenClaims } from "./feedback.ts";
import { markDone, pullEvent, pullOf, rulesOf, updatePull } from "./progress.ts";

/** What a person does in their own commits is theirs to do. A secret is not. */
const UP_TO_PEOPLE = ["integrity", "stubs"];

/** Goes on from a commit that someone else has pushed. Our own unpushed work goes on top of it, or is done again. */
export async function takeIn(run: Run, commit: string): Promise<void> {
  const { pushed, pushedBase, trouble, round } = pullOf(run);
  const { head: ours, base: ourBase, unplanned } = run.state;
  const { base, paths, hasOurs, ...theirs } = await run.steps.fetchHead(run.context, commit);
  const isWorthKeeping = pushed && ours !== pushed && ourBase === pushedBase && !trouble;
  const carried = isWorthKeeping && (await run.steps.mergePart({ ...run.context, base }, commit, pushed, ours));
  const kept = carried && !("paths" in carried) && carried;
  run.rebase(base);
  run.update({ ...theirs, unplanned: [...new Set([...unplanned, ...paths])] });
  notePushed(run, `Going on from ${commit.slice(0, 7)}, which someone has pushed.`);
  updatePull(run, { trouble: null, ciFixes: 0, botRounds: 0, round: round + 1 });
  if (kept) run.update(kept);
  else if (!hasOurs) reopenClaims(run);
}

export async function checkTheirs(run: Run): Promise<void> {
  const { checks, survey } = await checksOn(run, pullOf(run).pushed, { mayBeExcused: true });
  const theirs = checks.filter((check) => hasFailed(check) && UP_TO_PEOPLE.includes(check.name));
  run.update({ allowedRemovals: [...run.state.allowedRemovals, ...theirs.flatMap(({ evidence = [] }) => evidence)] });
  run.update({ checks: withAllowances(run, checks), survey });
  markDone(run, "checks");
}

/** GitHub does this by itself when the pull request that this one is stacked on is merged. */
export function retarget(run: Run, base: string): void {
  const settings = { ...run.state.settings, pr: { ...rulesOf(run), base } };
  run.update({ settings }, { type: "notice", text: `The pull request now goes into ${base}.` });
}

/** Returns once the head has the checks, the guard's word and the reviews that the policy demands. */
export async function meetPolicy(run: Run): Promise<void> {
  for (await passGuard(run); owedReviews(run).length; await passGuard(run)) await review(run);
}

export async function verifyAndPush(run: Run): Promise<void> {
  await meetPolicy(run);
  await attestAndPush(run);
  const { branch, pushed } = pullOf(run);
  if (!(await run.steps.pushHead(run.context, { branch, pushed })))
    throw new RunFailure("delivery", "Someone else has pushed to the branch.");
  notePushed(run, `Pushed ${run.state.head.slice(0, 7)}.`);
  markDone(run, "checks");
}

/** Merges the base branch in. It is never a rebase, which would rewrite what others may have built on. */
export async function update(run: Run): Promise<void> {
  const merge = await run.steps.mergeBase(run.context, pullOf(run).number);
  if (!merge) return markDone(run, "update");
  const { base, conflicts } = merge;
  const files = conflicts.length ? await resolve(run, merge) : merge.files;
  const merged = await run.steps.commitMerge({ ...run.context, base }, files);
  run.rebase(base);
  run.update({ ...merged, pinned: merged.head });
}

async function resolve(run: Run, { files, conflicts: paths, incoming }: BaseMerge): Promise<string> {
  const { head } = run.state;
  const resolved = await write(run, sideLine(files), {
    role: "fixer",
    agent: `fixer-update-${pullOf(run).round}-${files.slice(0, 7)}`,
    key: files,
    onto: head,
    mayThaw: true,
    brief: { kind: "conflict", paths, commit: head, branch: rulesOf(run).base, incoming },
  });
  return resolved.head;
}

/** A commit that is on the branch is never rewritten. */
function notePushed(run: Run, text: string): void {
  const { head, base, delivered } = run.state;
  run.update({ pinned: head, delivered: delivered && { ...delivered, commit: head, needsFetch: true } });
  const progress = { state: "open" as const, pushed: head, pushedBase: base, pushedAt: Date.now(), done: [] };
  updatePull(run, progress, pullEvent(run, "pushed", text));
}
