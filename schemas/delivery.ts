import * as z from "zod";
import type { RunHead } from "./run-head.ts";

/** A part that has another shape than GitHub's is as good as absent. */
const lenient = <Schema extends z.ZodType>(schema: Schema) => schema.optional().catch(undefined);
const Checked = lenient(z.object({ head_sha: z.string() }));

/** The parts of a webhook's payload that say what it is about. They only choose who looks: none is believed. */
export const Payload = z.object({
  repository: lenient(z.object({ full_name: z.string() })),
  pull_request: lenient(z.object({ number: z.number() })),
  issue: lenient(z.object({ number: z.number() })),
  ref: lenient(z.string()),
  sha: lenient(z.string()),
  check_run: Checked,
  check_suite: Checked,
  deployment: lenient(z.object({ sha: z.string() })),
});
export type Payload = z.infer<typeof Payload>;

/** What may have changed in a repository on GitHub. */
export interface Hint {
  repo: string;
  pull?: number;
  commit?: string;
  branch?: string;
  isAboutIssues?: boolean;
}

/** Nothing for an event that no run or daemon looks at. */
export function hintOf(event: string, payload: Payload): Hint | undefined {
  const [repo, subject] = [payload.repository?.full_name.toLowerCase(), subjectOf(event, payload)];
  return repo && subject ? { repo, ...subject } : undefined;
}

/** Whether a run follows a pull request that the hint is about. A fork's webhook tells of its branch and its CI. */
export function concerns({ repo, pull, commit, branch }: Hint, { pullRequest, settings: { pr } }: RunHead): boolean {
  if (!pullRequest || !pr) return false;
  const [isTarget, isSource] = [pr.repo.toLowerCase() === repo, pr.headRepo.toLowerCase() === repo];
  const { number, pushed, alias, merged } = pullRequest;
  if (commit) return (isTarget || isSource) && [pushed, alias?.name, merged?.commit].includes(commit);
  if (merged) return false;
  return (isTarget && (pull === number || branch === pr.base)) || (isSource && branch === pullRequest.branch);
}

function subjectOf(event: string, payload: Payload): Omit<Hint, "repo"> | undefined {
  switch (event) {
    case "pull_request":
    case "pull_request_review":
    case "pull_request_review_comment":
    case "pull_request_review_thread":
      return { pull: payload.pull_request?.number };
    // Issues and pull requests are numbered together.
    case "issue_comment":
      return { pull: payload.issue?.number };
    case "check_run":
    case "check_suite":
      return { commit: payload[event]?.head_sha };
    case "status":
      return { commit: payload.sha };
    case "deployment":
    case "deployment_status":
      return { commit: payload.deployment?.sha };
    case "push":
      return { branch: payload.ref?.match(/^refs\/heads\/(.+)/)?.[1] };
    case "issues":
    case "issue_dependencies":
    case "label":
      return { isAboutIssues: true };
    default:
      return undefined;
  }
}
