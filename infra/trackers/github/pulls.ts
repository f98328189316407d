import * as z from "zod";
import { TrackerError } from "../../../schemas/failure.ts";
import type { Pull } from "../../../schemas/pull-request.ts";
import type { Forge, PullDraft } from "../forge.ts";
import { fittedName, isSame } from "../texts.ts";
import { type Api, repoPath } from "./api.ts";
import { fitted } from "./marker.ts";
import { Rejection } from "./rejection.ts";
import { Text } from "./shapes.ts";

const ListedPull = z.object({
  number: z.number(),
  html_url: z.string(),
  title: z.string(),
  body: Text,
  state: z.string(),
  draft: z.boolean().optional(),
  head: z.object({
    label: Text,
    ref: z.string(),
    sha: z.string(),
    repo: z.object({ full_name: z.string() }).nullish(),
  }),
  base: z.object({ ref: z.string() }),
  merged_at: z.string().nullish(),
  merge_commit_sha: z.string().nullish(),
  mergeable: z.boolean().nullish(),
  mergeable_state: z.string().nullish(),
  maintainer_can_modify: z.boolean().optional(),
});

export async function readPull(api: Api, repo: string, number: number): Promise<Pull> {
  return toPull(await api.call(ListedPull, `GET ${repoPath(repo)}/pulls/${number}`));
}

export async function openPull(api: Api, repo: string, draft: PullDraft): Promise<Pull> {
  const earlier = await findPull(api, repo, draft.head);
  if (earlier) return earlier;
  const { head, base, title, body } = draft;
  const from = isSame(head.repo, repo) ? { head: head.branch } : { head: labelOf(head), head_repo: head.repo };
  const fields = { ...from, base, title: fittedName(title), body: fitted(body) };
  try {
    return toPull(await api.call(ListedPull, `POST ${repoPath(repo)}/pulls`, fields));
  } catch (error) {
    if (!(error instanceof TrackerError) || !["passing", "refused"].includes(error.kind)) throw error;
    const made = await findPull(api, repo, head);
    if (made) return made;
    if (/already exists/i.test(error.message))
      throw new TrackerError("passing", `GitHub has a pull request for ${head.branch}, and does not list it yet.`);
    throw error;
  }
}

/** Whatever GitHub answers, the pull request itself says what happened. */
export async function mergePull(api: Api, repo: string, number: number, commit: string): ReturnType<Forge["merge"]> {
  const route = `PUT ${repoPath(repo)}/pulls/${number}/merge`;
  const failure = await api.write(route, { sha: commit, merge_method: "squash" }).catch((error: unknown) => error);
  if (failure instanceof TrackerError && failure.kind === "limit") throw failure;
  const pull = await readPull(api, repo, number);
  if (pull.state === "merged") return "merged";
  if (!failure)
    throw new TrackerError("passing", `GitHub took the merge of ${repo}#${number}, and does not show it yet.`);
  if (!(failure instanceof Rejection) || failure.kind === "passing") throw failure;
  if (failure.status === 409 || pull.head.commit !== commit) return "moved";
  if (/base branch was modified/i.test(failure.reason)) throw new TrackerError("passing", failure.message);
  return { refusal: failure.kind === "refused" ? `${failure.reason}.` : failure.message };
}

/** The branch's open pull request, or else its latest. */
async function findPull(api: Api, repo: string, head: PullDraft["head"]): Promise<Pull | undefined> {
  const label = labelOf(head);
  const pulls = (await api.list(ListedPull, `GET ${repoPath(repo)}/pulls`, { state: "all", head: label }))
    .filter((pull) => pull.head.ref === head.branch && isSame(pull.head.label, label))
    .sort((one, other) => other.number - one.number);
  const found = pulls.find((pull) => pull.state === "open") ?? pulls[0];
  return found && readPull(api, repo, found.number);
}

function labelOf({ repo, branch }: PullDraft["head"]): string {
  return `${repo.split("/")[0]}:${branch}`;
}

function toPull(pull: z.infer<typeof ListedPull>): Pull {
  return {
    number: pull.number,
    url: pull.html_url,
    title: pull.title,
    body: pull.body,
    state: pull.merged_at ? "merged" : pull.state === "open" ? "open" : "closed",
    isDraft: pull.draft ?? false,
    head: { repo: pull.head.repo?.full_name ?? null, branch: pull.head.ref, commit: pull.head.sha },
    base: { branch: pull.base.ref },
    // Before the merge, this field has a trial merge.
    mergeCommit: (pull.merged_at && pull.merge_commit_sha) || null,
    isMergeable: pull.mergeable ?? null,
    mustUpdate: pull.mergeable_state === "behind",
    maintainersMayPush: pull.maintainer_can_modify ?? false,
  };
}
