import { Refusal } from "../../schemas/failure.ts";
import type { TrackerName } from "../../schemas/issue.ts";
import { oneLine } from "../../schemas/text.ts";
import { placeOf } from "../git/remote.ts";
import { githubHost, hasToken, type Surroundings, siteOf } from "./sites.ts";

export const REPO = /^(?!\.+\/)[\w.-]{1,100}\/(?!\.+$)[\w.-]{1,100}$/;
const KEY = "([a-z][a-z0-9_]{0,30}-\\d{1,9})";

/** What a person has typed for an issue or a pull request. A number alone has no `repo`. */
export type Reference =
  { tracker: "github"; repo?: string; number: number } | { tracker: "jira" | "linear"; key: string };

/** `kind` is the tracker that the repository uses. */
export function parseReference(typed: string, surroundings: Surroundings, kind?: TrackerName): Reference {
  const text = typed.trim();
  const [, repo, number] = text.match(/^(?:(\S+)#|#)?([1-9]\d{0,9})$/) ?? [];
  if (number && (repo === undefined || REPO.test(repo))) return { tracker: "github", repo, number: Number(number) };
  if (new RegExp(`^${KEY}$`, "i").test(text))
    return { tracker: keeperOf(text, surroundings, kind), key: text.toUpperCase() };
  const found = /^https?:\/\//i.test(text) && URL.canParse(text) && fromUrl(new URL(text), surroundings);
  if (found) return found;
  throw new Refusal(`"${oneLine(text, 200)}" names no issue. Write 42, #42, owner/repo#42, PROJ-42 or its address.`);
}

/** `owner/name`, if a remote's address is on the host that the token is for. */
export function repoAt(url: string, surroundings: Surroundings): string | undefined {
  const [, host = "", repo = ""] = placeOf({ url })?.match(/^([^/]+)\/(.+)$/) ?? [];
  return REPO.test(repo) && isGitHub(host, surroundings) ? repo : undefined;
}

/** `GH_REPO`, which may start with a host. */
export function repoInEnv(surroundings: Surroundings): string | undefined {
  const text = surroundings.env.GH_REPO?.trim();
  if (!text || REPO.test(text)) return text || undefined;
  const repo = repoAt(text.includes("://") ? text : `https://${text}`, surroundings);
  if (!repo) throw new Refusal("GH_REPO has to be owner/name. For another host, set GITHUB_API_URL too.");
  return repo;
}

function isGitHub(host: string, surroundings: Surroundings): boolean {
  const own = githubHost(siteOf("github", surroundings)).replace(/:\d+$/, "");
  return [own, `www.${own}`, `ssh.${own}`, ...(surroundings.config.github?.hosts ?? [])].some(
    (each) => each.toLowerCase() === host,
  );
}

function fromUrl({ hostname, host, pathname, search }: URL, surroundings: Surroundings): Reference | undefined {
  const foreign = (variable: string): Refusal =>
    new Refusal(`${host} is not the host that the token is for. If it should be, set ${variable}.`);
  const inLinear = hostname === "linear.app" && pathname.match(new RegExp(`/issue/${KEY}`, "i"))?.[1];
  if (inLinear) return { tracker: "linear", key: inLinear.toUpperCase() };
  const [, repo = "", number] = pathname.match(/^\/([^/]+\/[^/]+)\/(?:issues|pull)\/([1-9]\d{0,9})(?:\/|$)/) ?? [];
  if (REPO.test(repo)) {
    if (!isGitHub(hostname, surroundings)) throw foreign("GITHUB_API_URL");
    return { tracker: "github", repo, number: Number(number) };
  }
  const inJira = (pathname + search).match(new RegExp(`(?:/browse/|/issues/|selectedIssue=)${KEY}`, "i"))?.[1];
  if (inJira && new URL(siteOf("jira", surroundings)).host !== host) throw foreign("JIRA_BASE_URL");
  return inJira ? { tracker: "jira", key: inJira.toUpperCase() } : undefined;
}

function keeperOf(key: string, surroundings: Surroundings, kind: TrackerName | undefined): "jira" | "linear" {
  if (kind && kind !== "github") return kind;
  const [only, other] = (["jira", "linear"] as const).filter((name) => hasToken(name, surroundings));
  if (only && !other) return only;
  throw new Refusal(
    only
      ? `${key} could be in Jira or in Linear. Set tracker.kind in waggle.yaml, or give its address.`
      : `To read ${key}, set JIRA_BASE_URL, JIRA_EMAIL and JIRA_API_TOKEN, or LINEAR_API_KEY.`,
  );
}
