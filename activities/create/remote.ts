import type { Blueprint } from "../../schemas/create/features.ts";
import { featureText } from "../../schemas/create/rules.ts";
import { RunFailure } from "../../schemas/failure.ts";
import { IssueRef } from "../../schemas/issue.ts";
import { fileIssue } from "../issues.ts";
import type { Step } from "../step.ts";
import { blueprintOf } from "./records.ts";

/** What the remote is to have. `features` are those whose issues are to be closed. */
export interface News {
  url: string;
  branch: string;
  commit: string;
  tags: Record<string, string>;
  blueprint: string;
  features: string[];
}

/** The blueprint, with an issue for each feature. An earlier run on the project whose key this is has made the same. */
export async function withIssues(step: Step, blueprint: Blueprint, key: string): Promise<Blueprint> {
  const features: Blueprint["features"] = [];
  for (const feature of blueprint.features) {
    const draft = { title: feature.title, body: featureText(feature, blueprint), labels: [] };
    features.push({ ...feature, issue: IssueRef.parse(await fileIssue(step, `create/${key}/${feature.id}`, draft)) });
  }
  return { ...blueprint, features };
}

/** Nothing is forced, so a tag that the remote has elsewhere stays. An issue is closed only once its work is there. */
export async function publishProject(
  step: Step,
  { url, branch, commit, tags, blueprint, features }: News,
): Promise<void> {
  const repository = await step.repository();
  await repository.bring(commit);
  const remote = await repository.remote(url);
  if (!(await remote.push(commit, branch)))
    throw new RunFailure(
      "delivery",
      `${branch} at ${url} has commits that the project lacks. Pull them into the folder, then: waggle create --remote`,
    );
  for (const [name, tagged] of Object.entries(tags)) await remote.pushRef(tagged, `refs/tags/${name}`);
  for (const { id, issue } of (await blueprintOf(step, blueprint)).features) {
    if (issue && features.includes(id))
      await (await step.trackers.tracker(issue)).move(issue.key, "done", step.run.settings.tracker.states);
  }
}
