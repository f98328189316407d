import { TrackerError } from "../../../schemas/failure.ts";
import type { Issue, IssueText } from "../../../schemas/issue.ts";
import { repoPath } from "./api.ts";
import type { Topic } from "./comments.ts";
import { unmarked } from "./marker.ts";
import { type Comment, ListedIssue } from "./shapes.ts";

export async function readIssue({ api, repo, number }: Topic): Promise<ListedIssue> {
  const issue = await api.call(ListedIssue, `GET ${repoPath(repo)}/issues/${number}`);
  if (!issue.pull_request) return issue;
  const fix = `To work on it, use "waggle follow ${number}".`;
  throw new TrackerError("refused", `${repo}#${number} is a pull request, and no issue. ${fix}`);
}

/** The key has the repository as GitHub spells it, so that an issue has one key however it was asked for. */
export function toIssue(site: string, issue: ListedIssue): Issue {
  return {
    tracker: "github",
    site,
    key: `${issue.repository_url.split("/").slice(-2).join("/")}#${issue.number}`,
    url: issue.html_url,
    title: issue.title,
    body: unmarked(issue.body),
    labels: issue.labels,
    isOpen: issue.state === "open",
    createdAt: issue.created_at,
    updatedAt: issue.updated_at,
    blockedBy: issue.issue_dependencies_summary?.blocked_by ?? 0,
    blocks: issue.issue_dependencies_summary?.blocking ?? 0,
  };
}

export async function toText({ api, people, repo }: Topic, issue: ListedIssue, all: Comment[]): Promise<IssueText> {
  const comments: IssueText["comments"] = [];
  for (const comment of all) {
    const { user, body } = comment;
    if (user && !(await people.wrote(comment)) && (await people.mayWrite(repo, user)))
      comments.push({ author: user.login, body });
  }
  return { ...toIssue(api.line.site, issue), comments };
}
