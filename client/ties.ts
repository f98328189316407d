import { filingOf, type Origin, type Ties, type Wish } from "../infra/config/new-run.ts";
import type { Checkout } from "../infra/git/checkout.ts";
import type { Home } from "../infra/system/home.ts";
import { assertMayPush } from "../infra/trackers/push-rights.ts";
import { parseReference } from "../infra/trackers/references.ts";
import { tokenOf } from "../infra/trackers/sites.ts";
import { Refusal } from "../schemas/failure.ts";
import type { Destination } from "../schemas/following.ts";
import type { IssueText } from "../schemas/issue.ts";
import { taskOf } from "../schemas/issue-wording.ts";
import { paragraphs, plural } from "../schemas/text.ts";
import { Clone, patiently } from "./clone.ts";

export interface TieRequest {
  base?: string;
  /** As the user has typed it. */
  issue?: string;
  pr?: boolean;
  ticket?: boolean;
  /** Only a patrol says. With `false` it has nowhere to file, whatever `waggle.yaml` says. */
  filesIssues?: boolean;
}

export interface Place {
  home: Home;
  checkout: Checkout;
  origin: Origin;
  say(text: string): void;
}

/** Reads a run's issue, and finds where its pull request and any new issues go. */
export async function tiesOf(place: Place, request: Wish & TieRequest): Promise<{ wish: Wish; ties: Ties }> {
  const { home, checkout, origin, say } = place;
  const { issue: typed, pr, ticket, filesIssues, task, label = [] } = request;
  if (ticket && typed !== undefined) throw new Refusal("--ticket makes an issue, and --issue names one. Choose one.");
  const clone = new Clone(home, checkout);
  const issue = typed === undefined ? undefined : await patiently(say, () => readIssue(clone, origin, typed));
  const destination = pr ? await patiently(say, () => destinationOf(place, clone, request.base)) : undefined;
  const files = filesIssues ?? (ticket || origin.project.tracker?.fileDeferred);
  const filing = files ? await filingOf(origin.project, () => clone.repo()) : undefined;
  if (filing) await tokenOf(filing.tracker, clone.trackers.surroundings);
  const wish = issue && { task: paragraphs(taskOf(issue), task), label: [...new Set([...label, ...issue.labels])] };
  return { wish: { ...request, ...wish }, ties: { issue, destination, filing, ticket } };
}

export async function readIssue(clone: Clone, { project }: Origin, typed: string): Promise<IssueText> {
  const named = parseReference(typed, clone.trackers.surroundings, project.tracker?.kind);
  const key = "key" in named ? named.key : `${named.repo ?? (await clone.repo())}#${named.number}`;
  const issue = await (await clone.trackers.tracker(named)).issue(key);
  if (!issue.isOpen) throw new Refusal(`${issue.key} is closed. Reopen it, or give the task in words.`);
  return issue;
}

async function destinationOf({ origin, say }: Place, clone: Clone, ref = "HEAD"): Promise<Destination> {
  const to = await clone.destination([await clone.branchOf(ref)]);
  await assertMayPush(await clone.trackers.forge(), to, await clone.remote(to.pushUrl), origin.base);
  const count = ["rev-list", "--count", origin.base, "--not", `--remotes=*/${to.base}`];
  const more = Number(await clone.checkout.git.maybe(count));
  if (more) say(`The pull request will also hold ${plural(more, "commit")} that ${to.base} is not known to have.`);
  return to;
}
