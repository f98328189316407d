import { setTimeout as sleep } from "node:timers/promises";
import { readHomeConfig } from "../infra/config/config-files.ts";
import type { Checkout } from "../infra/git/checkout.ts";
import { addressOf, remoteOf, remotesOf } from "../infra/git/remote.ts";
import { RemoteRepository } from "../infra/git/remote-repository.ts";
import type { Home } from "../infra/system/home.ts";
import { repoAt, repoInEnv } from "../infra/trackers/references.ts";
import { siteOf } from "../infra/trackers/sites.ts";
import { Trackers } from "../infra/trackers/trackers.ts";
import { Refusal, TrackerError } from "../schemas/failure.ts";
import type { Destination } from "../schemas/following.ts";

const TRIES = 3;

/** The user's clone, as GitHub knows it. */
export class Clone {
  readonly trackers: Trackers;

  constructor(
    private readonly home: Home,
    readonly checkout: Checkout,
  ) {
    this.trackers = trackersOf(home);
  }

  /** The repository that its issues and pull requests are in: `GH_REPO`, the remote `upstream`, or `origin`. */
  async repo(): Promise<string> {
    const repo = repoInEnv(this.trackers.surroundings) ?? (await this.#repoOf("upstream")) ?? (await this.#repoOf());
    if (repo) return repo;
    throw new Refusal(
      `No remote of ${this.checkout.path} is on ${siteOf("github", this.trackers.surroundings)}. Set GH_REPO=owner/name. ` +
        "For Enterprise set GITHUB_API_URL, and for an SSH alias github.hosts in config.yaml.",
    );
  }

  /** Branches go to `origin`. The base is the first of `bases` that the repository has, or else its default branch. */
  async destination(bases: (string | undefined)[], named?: string): Promise<Destination> {
    const { git, path } = this.checkout;
    const [origin, forge] = [await remoteOf(git), await this.trackers.forge()];
    if (!origin) throw new Refusal("A pull request needs a remote to push to. Add one: git remote add origin URL");
    const { repo, defaultBranch, cloneUrl } = await forge.repository(named ?? (await this.repo()));
    const isRepo = (other?: string): boolean => other?.toLowerCase() === repo.toLowerCase();
    const own = (await this.#repoOf()) ?? repo;
    const headRepo = isRepo(own) ? repo : (await forge.repository(own)).repo;
    const upstream = headRepo === repo ? origin.name : isRepo(await this.#repoOf("upstream")) && "upstream";
    const fetchUrl = upstream ? await addressOf(git, path, upstream, "fetch") : cloneUrl;
    const pushUrl = await addressOf(git, path, origin.name, "push");
    const base =
      (await this.#firstBranch(
        fetchUrl,
        bases.map((name) => name ?? defaultBranch),
      )) ?? defaultBranch;
    return { site: siteOf("github", this.trackers.surroundings), repo, base, headRepo, pushUrl, fetchUrl };
  }

  /** The name that a ref's branch has, or would have, on a remote. Empty if it is no branch. */
  async branchOf(ref: string): Promise<string> {
    const full = await this.checkout.git.maybe([
      "rev-parse",
      "--symbolic-full-name",
      "--verify",
      "--end-of-options",
      ref,
    ]);
    return full?.match(/^refs\/(?:heads|remotes\/[^/]+)\/(.+)$/)?.[1] ?? "";
  }

  remote(url: string): Promise<RemoteRepository> {
    return RemoteRepository.open(this.home, url, this.checkout.path);
  }

  async #firstBranch(url: string, names: string[]): Promise<string | undefined> {
    const remote = await this.remote(url);
    for (const name of names) if (name && (await remote.tipOf(name))) return name;
    return undefined;
  }

  async #repoOf(name?: string): Promise<string | undefined> {
    const { git, path } = this.checkout;
    const remote = name ? (await remotesOf(git)).find((each) => each.name === name) : await remoteOf(git);
    if (!remote) return undefined;
    const { surroundings } = this.trackers;
    return repoAt(remote.url, surroundings) ?? repoAt(await addressOf(git, path, remote.name, "fetch"), surroundings);
  }
}

export function trackersOf(home: Home): Trackers {
  return new Trackers({ env: home.env, config: readHomeConfig(home) });
}

/** Waits out a tracker's rate limit, and tries a few times more after a passing fault. */
export async function patiently<T>(say: (text: string) => void, ask: () => Promise<T>): Promise<T> {
  for (let tries = 1; ; tries++) {
    try {
      return await ask();
    } catch (error) {
      if (!(error instanceof TrackerError && error.isPassing) || tries === TRIES) throw error;
      if (error.retryAt) say(`${error.message} Waiting for that.`);
      await sleep(error.retryAt ? Math.max(error.retryAt - Date.now(), 0) : 500 * tries);
    }
  }
}
