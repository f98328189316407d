import { messageOf, TrackerError } from "../../schemas/failure.ts";
import type { Variables } from "../../schemas/provider.ts";
import { readHomeConfig } from "../config/config-files.ts";
import { isDiskFullError } from "../system/disk.ts";
import type { Home } from "../system/home.ts";
import { githubHost, hasToken, siteOf, tokenOf } from "../trackers/sites.ts";
import { fetchCommit, transfer } from "./fetch.ts";
import { Git, GitError } from "./git.ts";

const DENIED =
  /remote rejected|denied|authentication failed|could not read (username|password)|error: (30\d|40[134])|not found|not appear to be a git repo|host key verif/i;

const OVERTAKEN = /\[rejected\]|cannot lock ref .*(but expected|already exists)/;

/** A repository at an address, reached with the user's git settings. A failure is a `TrackerError`. */
export class RemoteRepository {
  private constructor(
    private readonly git: Git,
    private readonly url: string,
  ) {}

  /** Objects come and go from the repository in `folder`, with these further variables. */
  static async open(home: Home, url: string, folder: string, more: Variables = {}): Promise<RemoteRepository> {
    const variables = { ...more, ...(await tokenSettings(home, url)), LC_ALL: "C" };
    return new RemoteRepository(Git.asUser(folder, home.env, variables), url);
  }

  tipOf(branch: string): Promise<string | undefined> {
    return this.commitAt(`refs/heads/${branch}`);
  }

  async commitAt(ref: string): Promise<string | undefined> {
    const listing = await this.#plainly(transfer(this.git, ["ls-remote", "--", this.url, ref]));
    return listing
      .split("\n")
      .find((line) => line.endsWith(`\t${ref}`))
      ?.split("\t")[0];
  }

  fetch(refspec: string, flags: string[] = ["--no-tags"]): Promise<void> {
    return this.#plainly(fetchCommit(this.git, this.url, refspec, flags));
  }

  /** Only the repository's own word counts: any other failure is thrown. */
  lacks(commit: string): Promise<boolean> {
    return this.fetch(commit).then(
      () => false,
      (error) => messageOf(error).includes("not our ref") || Promise.reject(error),
    );
  }

  /** Returns false if the branch has commits that this one lacks, or is not at `expected`. No commit deletes it. */
  push(commit: string, branch: string, expected?: string): Promise<boolean> {
    const ref = `refs/heads/${branch}`;
    return this.pushRef(commit, ref, expected ? [`--force-with-lease=${ref}:${expected}`] : []);
  }

  /** Logs in as for a push, and sends nothing. */
  async tryPush(commit: string, branch: string): Promise<void> {
    await this.pushRef(commit, `refs/heads/${branch}`, ["--dry-run"]);
  }

  pushRef(commit: string, ref: string, flags: string[] = []): Promise<boolean> {
    const push = ["push", "--no-verify", "--no-follow-tags", "--no-signed", "--recurse-submodules=no", ...flags];
    const pushing = transfer(this.git, [...push, "--", this.url, `${commit}:${ref}`]).then(
      () => true,
      (error) => (OVERTAKEN.test(messageOf(error)) ? false : Promise.reject(error)),
    );
    return this.#plainly(pushing);
  }

  #plainly<T>(work: Promise<T>): Promise<T> {
    return work.catch((error) => {
      if (!(error instanceof GitError) || isDiskFullError(error)) throw error;
      throw new TrackerError(DENIED.test(error.message) ? "denied" : "passing", `${this.url}: ${error.message}`);
    });
  }
}

/** GitHub's token serves for git too, on its own host. It goes in the environment, as anyone can read arguments. */
async function tokenSettings(home: Home, url: string): Promise<Variables> {
  const surroundings = { env: home.env, config: readHomeConfig(home) };
  if (!/^https?:/.test(url) || !hasToken("github", surroundings)) return {};
  const site = siteOf("github", surroundings);
  const origin = `${new URL(site).protocol}//${githubHost(site)}/`;
  if (!url.toLowerCase().startsWith(origin)) return {};
  const basic = Buffer.from(`x-access-token:${await tokenOf("github", surroundings)}`).toString("base64");
  const first = Number(home.env.GIT_CONFIG_COUNT) || 0;
  const settings = [
    // The empty value drops any header of the user's.
    ["extraHeader", ""],
    ["extraHeader", `Authorization: Basic ${basic}`],
    // After a redirect, git would send the header to wherever that points.
    ["followRedirects", "false"],
  ];
  const variables = settings.flatMap(([name, value], index) => [
    [`GIT_CONFIG_KEY_${first + index}`, `http.${origin}.${name}`],
    [`GIT_CONFIG_VALUE_${first + index}`, value],
  ]);
  return { ...Object.fromEntries(variables), GIT_CONFIG_COUNT: String(first + settings.length) };
}
