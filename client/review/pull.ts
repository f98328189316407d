import { readCommittedRules } from "../../infra/config/committed-rules.ts";
import type { Checkout } from "../../infra/git/checkout.ts";
import { remoteOf } from "../../infra/git/remote.ts";
import type { Home } from "../../infra/system/home.ts";
import { Refusal } from "../../schemas/failure.ts";
import type { Pull } from "../../schemas/pull-request.ts";
import { paragraphs } from "../../schemas/text.ts";
import { Clone } from "../clone.ts";
import { openPullNamed } from "../pull-request.ts";
import { forkPoint } from "../rules.ts";
import { reviewTask, type Subject } from "./subject.ts";

/** An open pull request. The clone gains its objects, and no ref. */
export async function pullSubject(home: Home, checkout: Checkout, typed: string): Promise<Subject> {
  if (!(await remoteOf(checkout.git)))
    throw new Refusal("A pull request is fetched from a remote, and this clone has none: git remote add origin URL");
  const clone = new Clone(home, checkout);
  const { pull, to } = await openPullNamed(clone, typed, "review");
  const { site, repo, fetchUrl } = to;
  const tip = await fetchBranch(clone, fetchUrl, pull.base.branch);
  const commit = await fetchHead(clone, pull, to);
  const since = { commit: await forkPoint(checkout, commit, tip), name: pull.base.branch };
  const subject = { commit, name: `${repo}#${pull.number}`, since };
  const isFromFork = pull.head.repo !== repo;
  // A change must not choose its own reviewers, as it would where CI has checked it out. A shallow clone of its merge
  // shares no commit with it, and neither need what a stranger had pushed before.
  const shared = isFromFork ? "HEAD" : await checkout.git.maybe(["merge-base", "HEAD", commit]);
  const mayBeCheckedOut = shared === undefined || !(await checkout.git.isAncestor(shared, tip));
  return {
    ...subject,
    pull: { site, repo, number: pull.number, url: pull.url },
    isFromFork,
    task: await reviewTask(checkout, subject, paragraphs(pull.title, pull.body)),
    rules: mayBeCheckedOut ? await readCommittedRules(home, checkout.git, tip, checkout.dir) : undefined,
    remote: fetchUrl,
  };
}

/** GitHub keeps a fork's commits in the repository too. A server that does not is asked for the branch. */
async function fetchHead(clone: Clone, { head }: Pull, to: { repo: string; fetchUrl: string }): Promise<string> {
  if (!(await (await clone.remote(to.fetchUrl)).lacks(head.commit))) return head.commit;
  if (!head.repo) throw new Refusal(`${to.fetchUrl} lacks ${head.commit}, and the fork that it came from is gone.`);
  const fork = head.repo === to.repo ? undefined : await (await clone.trackers.forge()).repository(head.repo);
  return fetchBranch(clone, fork?.cloneUrl ?? to.fetchUrl, head.branch);
}

async function fetchBranch(clone: Clone, url: string, branch: string): Promise<string> {
  const remote = await clone.remote(url);
  const tip = await remote.tipOf(branch);
  if (!tip) throw new Refusal(`${url} has no branch ${branch}.`);
  await remote.fetch(tip);
  return tip;
}
