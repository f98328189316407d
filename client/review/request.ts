import { bundlesOf } from "../../infra/bus/blobs.ts";
import { freshId, newRun } from "../../infra/config/new-run.ts";
import { assertRunnable, type RunChoices } from "../../infra/config/run-settings.ts";
import { shareCommit } from "../../infra/git/bundle.ts";
import { workOf } from "../../infra/git/changes.ts";
import { Checkout } from "../../infra/git/checkout.ts";
import type { Home } from "../../infra/system/home.ts";
import { Refusal } from "../../schemas/failure.ts";
import { isStage, USUAL_REVIEWERS } from "../../schemas/pipeline-rules.ts";
import { chosenModel } from "../../schemas/provider.ts";
import { AUDITORS, stagesOf } from "../../schemas/review/rules.ts";
import { Assessment } from "../../schemas/review/state.ts";
import { titleOf } from "../../schemas/text.ts";
import { assertUsableHere, originOf, type PlannedRun } from "../request.ts";
import { pullSubject } from "./pull.ts";
import { branchSubject, treeSubject } from "./subject.ts";

export interface ReviewRequest extends Omit<RunChoices, "label" | "compete"> {
  cwd: string;
  /** A revision. Default: HEAD. */
  ref?: string;
  base?: string;
  /** A pull request, as the user has typed it. */
  pr?: string;
  all?: boolean;
  fix?: boolean;
  post?: boolean;
  pool?: string;
}

/** A run that reviews a change or audits a tree. It refuses all that can be refused without one of our servers. */
export async function planReview(home: Home, request: ReviewRequest): Promise<PlannedRun> {
  const { cwd, ref, base, pr, all, fix = false } = request;
  assertCoherent(request);
  const reviewers = reviewersOf(request);
  const checkout = await Checkout.find(cwd, home.env);
  if (fix) await checkout.assertRoomForBranch();
  const { task, rules, remote, isFromFork, ...subject } = await (pr !== undefined
    ? pullSubject(home, checkout, pr)
    : all
      ? treeSubject(checkout, ref)
      : branchSubject(checkout, ref, base));
  const { commit: head, since } = subject;
  const start = since?.commit ?? head;
  await assertWhole(checkout, start, head);
  const work = await workOf(checkout.git, start, head);
  const isOnHead = pr === undefined && (ref ?? "HEAD") === "HEAD";
  const isDirty = isOnHead && (await checkout.hasUncommittedChanges());
  if (since && !work) {
    const advice = isDirty
      ? "Commit your changes first."
      : "Name another branch or --base, or audit the tree with --all.";
    throw new Refusal(`There is nothing to review: ${subject.name} has no change that ${since.name} lacks. ${advice}`);
  }

  const place = (await hasFolder(checkout, [start, head])) ? checkout : await Checkout.find(checkout.path, home.env);
  const origin = { ...(await originOf(home, place, place.pin(start), cwd)), ...rules };
  const repository = { ...origin.repository, remote };
  const id = freshId(titleOf(task));
  const planned = newRun(
    { ...request, model: chosenModel(request, home.env), task, pipeline: "review" },
    { ...origin, repository },
    { id },
  );
  assertRunnable("standard", planned.state.settings, planned.charter);
  assertUsableHere(home, planned.state);
  const review = Assessment.parse({ ...subject, fix });
  const stages = stagesOf(request, isFromFork);
  return {
    ...planned,
    state: { ...planned.state, head, work, pinned: head, stages, reviewers, review },
    onHeadOf: isDirty ? checkout : undefined,
    async store(blobs, state) {
      if (since) await shareCommit(checkout.git, head, start, bundlesOf(blobs, state));
      return state;
    },
  };
}

/** A shallow clone can have the merge base, and still lack the start of a line that was merged since. */
async function assertWhole({ git }: Checkout, start: string, head: string): Promise<void> {
  const firsts = await git.text(["rev-list", "--max-parents=0", `${start}..${head}`, "--"]);
  for (const commit of firsts.split("\n").filter(Boolean))
    if (/^tree \w+\nparent /.test(await git.text(["cat-file", "commit", commit])))
      throw new Refusal("This clone is too shallow to hold the whole change. Fetch the rest: git fetch --unshallow");
}

/** A change that adds or removes the folder that the person is in is reviewed from the root. */
async function hasFolder({ git, dir }: Checkout, commits: string[]): Promise<boolean> {
  return !dir || (await Promise.all(commits.map((commit) => git.resolve(`${commit}:${dir}/`)))).every(Boolean);
}

function assertCoherent({ ref, base, pr, all, post }: ReviewRequest): void {
  if (all && (pr ?? base) !== undefined)
    throw new Refusal("--all audits a whole tree, so it takes neither --pr nor --base. Drop one of them.");
  if (pr !== undefined && (ref ?? base) !== undefined)
    throw new Refusal("A pull request has its own branch and base. Give either --pr, or a branch and --base.");
  if (post && pr === undefined) throw new Refusal("--post comments on a pull request. Name it: --pr NUMBER");
}

function reviewersOf({ all, with: added = [], skip = [] }: ReviewRequest): string[] {
  const stage = [...added, ...skip].find(isStage);
  if (stage) throw new Refusal(`"${stage}" is a stage. In a review, --with and --skip name reviewers.`);
  const usual = all ? Object.keys(AUDITORS) : USUAL_REVIEWERS;
  const reviewers = [...new Set([...usual, ...added])].filter((name) => !skip.includes(name));
  if (reviewers.length === 0) throw new Refusal("--skip drops every reviewer. Keep one, or add one with --with.");
  return reviewers;
}
