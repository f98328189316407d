import { blocking } from "../../schemas/check-rules.ts";
import { isReady, type Sight } from "../../schemas/following.ts";
import { amend } from "../review/ledger.ts";
import type { Run } from "../run.ts";
import { passChecks } from "../stages/verify.ts";
import { closeCiFindings } from "./feedback.ts";
import { isDone, markDone, markUndone, pullEvent, pullOf, rulesOf, updatePull } from "./progress.ts";

/** Green and approved is ready. A merge also needs our own checks to have passed on that very commit. */
export async function land(run: Run): Promise<void> {
  const { url, pushed } = pullOf(run);
  const isAuto = rulesOf(run).merge === "auto";
  if (isAuto) await passChecks(run);
  if (run.state.head !== pushed) return;
  const failed = blocking(run.state.checks).map(({ name }) => name);
  const but = failed.length ? ` But the run's own checks fail on it: ${failed.join(", ")}.` : "";
  const text = `${url} is green and approved, and ready to merge.${but}`;
  if (!isDone(run, "ready")) markDone(run, "ready", pullEvent(run, "ready", text));
  if (isAuto) await run.steps.mergePull(run.context, pullOf(run));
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
