import picomatch from "picomatch";
import * as z from "zod";
import { TrackerError } from "../../../schemas/failure.ts";
import type { Issue, Scope } from "../../../schemas/issue.ts";
import { isSame } from "../texts.ts";
import { type Api, repoPath } from "./api.ts";
import { toIssue } from "./issues.ts";
import { unless } from "./rejection.ts";
import { ListedIssue } from "./shapes.ts";

/** Many requests at once would trip the secondary rate limit. */
const AT_ONCE = 4;

const Repository = z.object({
  name: z.string(),
  full_name: z.string(),
  archived: z.boolean().optional(),
  disabled: z.boolean().optional(),
  has_issues: z.boolean().optional(),
});
type Repository = z.infer<typeof Repository>;

export async function labelled(api: Api, { repository, organisation, filter }: Scope, label: string): Promise<Issue[]> {
  if (repository) return labelledIn(api, repository, label);
  if (!organisation) throw new TrackerError("refused", "On GitHub, name a repository or an organisation to watch.");
  const repos = await watchable(api, organisation, filter);
  const lists: (Issue[] | undefined)[] = [];
  for (let start = 0; start < repos.length; start += AT_ONCE) {
    const some = repos
      .slice(start, start + AT_ONCE)
      .map((repo) => unless([403, 404, 410, 451], labelledIn(api, repo, label)));
    lists.push(...(await Promise.all(some)));
  }
  if (lists.length && !lists.some(Boolean))
    throw new TrackerError(
      "denied",
      `The token may read the issues of no repository of ${organisation}. Check its permissions.`,
    );
  return lists.flatMap((issues) => issues ?? []);
}

export async function watchable(api: Api, owner: string, filter?: string): Promise<string[]> {
  const isWanted = filter ? picomatch(filter, { nocase: true, dot: true }) : () => true;
  return (await repositoriesOf(api, owner))
    .filter((repo) => isWanted(repo.name) && !repo.archived && !repo.disabled && repo.has_issues !== false)
    .map((repo) => repo.full_name);
}

/** Oldest first, so that a new issue leaves the earlier pages as they are. A comma would split the label in two. */
async function labelledIn(api: Api, repo: string, label: string): Promise<Issue[]> {
  const query = { state: "open", sort: "created", direction: "asc", labels: label.includes(",") ? undefined : label };
  const issues = (await api.list(ListedIssue, `GET ${repoPath(repo)}/issues`, query))
    .filter((issue) => !issue.pull_request && issue.state === "open")
    .filter((issue) => issue.labels.some((name) => isSame(name, label)));
  return [...new Map(issues.map((issue) => [issue.number, toIssue(api.line.site, issue)])).values()];
}

/**
 * A person's account is no organisation, and its private repositories are listed only as the token's own. The search
 * comes last, as it lags behind.
 */
async function repositoriesOf(api: Api, owner: string): Promise<Repository[]> {
  const listed = await unless([404], api.list(Repository, "GET /orgs/{org}/repos", { org: owner, sort: "full_name" }));
  if (listed) return listed;
  for (const [route, query] of [["GET /user/repos"], ["GET /search/repositories", { q: `user:${owner}` }]] as const) {
    const reachable = (await unless([403, 404, 422], api.list(Repository, route, query))) ?? [];
    const owned = reachable.filter((repo) => isSame(repo.full_name.split("/")[0], owner));
    if (owned.length) return owned;
  }
  throw new TrackerError(
    "missing",
    `GitHub has no organisation ${owner}. Check the name, and that the token may see it.`,
  );
}
