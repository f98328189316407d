import { type NewRun, newRun } from "../infra/config/new-run.ts";
import type { RunLimits } from "../infra/config/run-settings.ts";
import { Checkout } from "../infra/git/checkout.ts";
import type { Home } from "../infra/system/home.ts";
import { parseReference } from "../infra/trackers/references.ts";
import { Refusal } from "../schemas/failure.ts";
import { type Destination, Followed } from "../schemas/following.ts";
import { taskOf } from "../schemas/issue-wording.ts";
import { chosenModel } from "../schemas/provider.ts";
import type { Pull } from "../schemas/pull-request.ts";
import { Clone } from "./clone.ts";
import { assertUsableHere, originOf } from "./request.ts";

export interface FollowRequest extends RunLimits {
  /** As the user has typed it. */
  pull: string;
  cwd: string;
  pool?: string;
}

/** A run that follows an open pull request, whoever opened it. Workers fetch its commits from the remotes. */
export async function planFollowing(home: Home, request: FollowRequest): Promise<NewRun> {
  const { cwd } = request;
  const clone = new Clone(home, await Checkout.find(cwd, home.env));
  const { pull, destination } = await findPull(clone, request.pull);
  const base = await (await clone.remote(destination.fetchUrl)).tipOf(destination.base);
  if (!base) throw new Refusal(`${destination.fetchUrl} has no branch ${destination.base}.`);
  const source = await clone.remote(destination.pushUrl);
  await source.tryPush(await clone.checkout.pin(undefined), "waggle/dry-run");
  const { branch, commit: name } = pull.head;
  const commit = await source.tipOf(branch);
  if (!commit) throw new Refusal(`${destination.pushUrl} has no branch ${branch}.`);
  const alias = name !== commit && (await source.lacks(name)) ? { name, commit } : undefined;

  const origin = await originOf(home, clone.checkout, Promise.resolve(base), cwd);
  const task = taskOf({ ...pull, key: `${destination.repo}#${pull.number}`, labels: [], comments: [] });
  const remoteOnly = { ...origin, repository: { ...origin.repository, host: "" } };
  const planned = newRun({ ...request, model: chosenModel(request, home.env), task, pipeline: "follow" }, remoteOnly, {
    destination,
  });
  assertUsableHere(home, planned.state);
  const pullRequest = Followed.parse({ number: pull.number, url: pull.url, branch, isOurs: false, alias });
  return { ...planned, state: { ...planned.state, pullRequest } };
}

/** The pull request that a user has typed, and the repository that it is in. */
export async function openPullNamed(
  clone: Clone,
  typed: string,
  verb: string,
): Promise<{ pull: Pull; to: Destination }> {
  const named = parseReference(typed, clone.trackers.surroundings);
  if (!("number" in named)) throw new Refusal("Name the pull request by its number or its address.");
  const [to, forge] = [await clone.destination([]), await clone.trackers.forge()];
  if (named.repo && named.repo.toLowerCase() !== to.repo.toLowerCase())
    throw new Refusal(`This is a clone of ${to.repo}. Go to one of ${named.repo}, or set GH_REPO.`);
  const pull = await forge.pull(to.repo, named.number);
  if (pull.state !== "open") throw new Refusal(`${pull.url} is ${pull.state}, so there is nothing to ${verb}.`);
  return { pull, to };
}

async function findPull(clone: Clone, typed: string): Promise<{ pull: Pull; destination: Destination }> {
  const [{ pull, to }, forge] = [await openPullNamed(clone, typed, "follow"), await clone.trackers.forge()];
  if (!pull.head.repo) throw new Refusal(`The fork that ${pull.url} came from is gone.`);
  const head = await forge.repository(pull.head.repo);
  if (!head.mayPush && !(pull.maintainersMayPush && (await forge.repository(to.repo)).mayPush))
    throw new Refusal(`The token may not push to ${head.repo}. Its owner can allow edits by maintainers.`);
  const pushUrl = head.repo === to.headRepo ? to.pushUrl : head.repo === to.repo ? to.fetchUrl : head.cloneUrl;
  return { pull, destination: { ...to, base: pull.base.branch, headRepo: head.repo, pushUrl } };
}
