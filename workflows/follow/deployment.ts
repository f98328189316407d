import { patched } from "@temporalio/workflow";
import { quote } from "../../schemas/command.ts";
import { formatMs, toMs } from "../../schemas/duration.ts";
import { RunFailure } from "../../schemas/failure.ts";
import { DEFAULT_FOLLOWING } from "../../schemas/following-rules.ts";
import type { Deployment } from "../../schemas/pull-request.ts";
import { oneLine, paragraphs } from "../../schemas/text.ts";
import { reasonOf } from "../failure.ts";
import { openIncident } from "../release/incidents.ts";
import { fileDeferred } from "../review/ledger.ts";
import type { Run } from "../run.ts";
import { pullOf, rulesOf } from "./progress.ts";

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
  if (found?.status === "failed") throw await reportFailure(run, text, found);
  await fileDeferred(run);
  return true;
}

function lookUp(run: Run, commit: string, environment: string, isLate: boolean): Promise<Deployment> {
  return run.steps.lookAtDeployment(run.context, commit, environment).catch((error) => {
    if (!isLate || reasonOf(error).code !== "delivery") throw error;
    return { status: "none", url: null, detail: "" };
  });
}

async function reportFailure(run: Run, what: string, { url, detail }: Deployment): Promise<RunFailure> {
  const { repo, follow } = rulesOf(run);
  const { url: pull, merged, number } = pullOf(run);
  const [commit, environment] = [merged?.commit ?? "", follow.deployment ?? ""];
  const title = `The deployment of pull request ${number} failed`;
  const body = paragraphs(`${what} It was of ${commit}, the merge of ${pull}.`, oneLine(detail, 1000), url);
  const { filing = { tracker: "github" as const, project: repo } } = run.state.settings;
  const [context, key] = [{ ...run.context, settings: { ...run.state.settings, filing } }, `incident/${commit}`];
  if (patched("incidents")) {
    const fields = `-f ref=${commit} -f environment=${quote(environment)} -F auto_merge=false`;
    const facts = { key, title, detail: body, repo, commit, environment, files: {} };
    const reproduce = `gh api repos/${repo}/deployments ${fields}`;
    const opened = await openIncident(run, { ...facts, source: "deployment", severity: "high", reproduce }, context);
    return new RunFailure("deployment", `${what} The incident is ${opened.id}${opened.url ? `: ${opened.url}` : "."}`);
  }
  const issue = await run.steps.fileIssue(context, key, { title, body, labels: ["incident"] }).catch((error) => {
    run.notice(`The incident could not be filed. ${reasonOf(error).message}`);
  });
  const text = `${what}${issue ? ` The incident is ${issue.url}` : ""}`;
  run.update({}, { type: "incident", repo, url: issue?.url, text });
  return new RunFailure("deployment", text);
}
