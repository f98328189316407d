import { blocking } from "../../schemas/check-rules.ts";
import { formatMs, toMs } from "../../schemas/duration.ts";
import { RunFailure } from "../../schemas/failure.ts";
import { isReady, type Sight } from "../../schemas/following.ts";
import type { Deployment } from "../../schemas/pull-request.ts";
import { oneLine, paragraphs } from "../../schemas/text.ts";
import { DEFAULT_FOLLOWING } from "../../schemas/tracker-config.ts";
import { reasonOf } from "../failure.ts";
import { amend, fileDeferred } from "../review/ledger.ts";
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

/** Returns whether the waiting is over. A failed deployment opens an incident, and fails the run. */
export async function awaitDeployment(run: Run): Promise<boolean> {
  const { repo, follow } = rulesOf(run);
  const { deployment: environment, deploymentWait = DEFAULT_FOLLOWING.deploymentWait } = follow;
  const { commit = "", at = 0 } = pullOf(run).merged ?? {};
  const isLate = Date.now() - at > toMs(deploymentWait);
  const found = environment ? await lookUp(run, commit, environment, isLate) : undefined;
  const status = found ? found.status : "succeeded";
  if ((status === "none" || status === "pending") && !isLate) return false;
  const outcome = status === "succeeded" || status === "failed" ? status : "unknown";
  const words = {
    succeeded: "succeeded",
    failed: "failed",
    unknown: `has no result after ${formatMs(toMs(deploymentWait))}`,
  };
  const text = environment
    ? `The deployment to ${environment} ${words[outcome]}.`
    : "There is no deployment to wait for.";
  run.update({}, { type: "deployment", status: outcome, repo, commit, environment, text });
  if (found?.status === "failed") throw await openIncident(run, text, found);
  await fileDeferred(run);
  return true;
}

function lookUp(run: Run, commit: string, environment: string, isLate: boolean): Promise<Deployment> {
  return run.steps.lookAtDeployment(run.context, commit, environment).catch((error) => {
    if (!isLate || reasonOf(error).code !== "delivery") throw error;
    return { status: "none", url: null, detail: "" };
  });
}

async function openIncident(run: Run, what: string, { url, detail }: Deployment): Promise<RunFailure> {
  const { repo } = rulesOf(run);
  const { url: pull, merged, number } = pullOf(run);
  const body = paragraphs(`${what} It was of ${merged?.commit}, the merge of ${pull}.`, oneLine(detail, 1000), url);
  const draft = { title: `The deployment of pull request ${number} failed`, body, labels: ["incident"] };
  const { filing = { tracker: "github" as const, project: repo } } = run.state.settings;
  const context = { ...run.context, settings: { ...run.state.settings, filing } };
  const issue = await run.steps.fileIssue(context, `incident/${merged?.commit}`, draft).catch((error) => {
    run.notice(`The incident could not be filed. ${reasonOf(error).message}`);
  });
  const text = `${what}${issue ? ` The incident is ${issue.url}` : ""}`;
  run.update({}, { type: "incident", repo, url: issue?.url, text });
  return new RunFailure("deployment", text);
}
