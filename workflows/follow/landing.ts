import { blocking } from "../../schemas/check-rules.ts";
import type { Sight } from "../../schemas/following.ts";
import { isReady } from "../../schemas/following-rules.ts";
import { guardLine, guardOf } from "../../schemas/guard-rules.ts";
import { missingApprovals } from "../../schemas/policy-rules.ts";
import { oneLine } from "../../schemas/text.ts";
import { attestAndPush } from "../evidence.ts";
import { amend } from "../review/ledger.ts";
import type { Run } from "../run.ts";
import { meetPolicy } from "./branch.ts";
import { closeCiFindings } from "./feedback.ts";
import { isDone, markDone, markUndone, pullEvent, pullOf, rulesOf, updatePull } from "./progress.ts";

/** Green and approved is ready. A merge also needs our own checks and the policy to be met on that very commit. */
export async function land(run: Run): Promise<void> {
  const { url, pushed, isOurs } = pullOf(run);
  const [isAuto, isKnown] = [rulesOf(run).merge === "auto", isDone(run, "ready")];
  if (isAuto && !(isKnown && barrierOf(run))) await meetPolicy(run);
  if (run.state.head !== pushed) return;
  const barrier = isAuto && barrierOf(run);
  const merges = isAuto && !barrier;
  const owed = missingApprovals(run.state.survey?.risk, run.state.approved ?? [], pushed);
  if (owed.length) run.person.record(owed, "review");
  if (merges || (isOurs && !isKnown)) await attestAndPush(run);
  const failed = blocking(run.state.checks).map(({ name }) => name);
  const but = failed.length ? ` But the run's own checks fail on it: ${failed.join(", ")}.` : "";
  const text = `${url} is green and approved, and ready to merge.${but}${barrier ? ` That is left to a person, as ${barrier}.` : ""}`;
  if (!isKnown) markDone(run, "ready", pullEvent(run, "ready", text));
  if (merges) await run.steps.mergePull(run.context, pullOf(run));
}

/** What rules out a merge without a person. */
function barrierOf({ state }: Run): string | undefined {
  const risk = state.survey?.risk;
  if (risk && !risk.autoMerge) return `the policy says so for this change (${risk.tier})`;
  const doubt = guardOf(state)?.lines.find(({ status }) => status === "conditional" || status === "no-go");
  return doubt && `the guard has doubts. ${oneLine(guardLine(doubt), 300)}`;
}

/** Whether it can be merged is unknown for a while each time that the base moves, which changes nothing. */
export function takeBackReady(run: Run, sight: Sight): void {
  if (!isDone(run, "ready") || isReady({ ...sight, isMergeable: sight.isMergeable ?? true })) return;
  markUndone(run, "ready", { type: "notice", text: `${pullOf(run).url} is no longer ready to merge.` });
  run.issue.tell(run.state);
}

/** What was merged is what counts. If that is not the run's head, its checks say nothing of it. */
export function noteMerge(run: Run, { head, mergeCommit, ci }: Sight): void {
  if (ci === "passed" && head === run.state.head) closeCiFindings(run);
  const open = run.state.findings.filter(({ status }) => status === "open");
  amend(run, open, {
    status: "deferred",
    claim: undefined,
    note: "The pull request was merged before this was settled.",
  });
  if (head !== run.state.head) {
    const text = `What was merged is ${head.slice(0, 7)}, which is not the commit that the run has checked.`;
    run.update({ checks: [] }, { type: "notice", text });
  }
  const merged = { commit: mergeCommit ?? head, at: Date.now() };
  updatePull(
    run,
    { state: "merged", merged, owed: [] },
    pullEvent(run, "merged", `Merged as ${merged.commit.slice(0, 7)}.`),
  );
}
