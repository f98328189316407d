import { shareCommit } from "../../infra/git/bundle.ts";
import { changedPaths, MOST_PATHS, workOf } from "../../infra/git/changes.ts";
import type { RunRepository } from "../../infra/git/run-repository.ts";
import { mergeChange } from "../../infra/workspace/merge.ts";
import { RunFailure } from "../../schemas/failure.ts";
import type { Followed } from "../../schemas/following.ts";
import { clip } from "../../schemas/text.ts";
import type { Committed } from "../../schemas/work.ts";
import { scannerOf } from "../checks/examiner.ts";
import { MOST_CONFLICTS } from "../commit/combine.ts";
import type { Step } from "../step.ts";
import { forgeOf, pullSettingsOf } from "./forge.ts";

const LOG_CHARS = 12_000;

/** Adds to the branch, and never takes from it. Returns false if someone else has moved it. */
export async function pushHead(step: Step, { branch, pushed }: Pick<Followed, "branch" | "pushed">): Promise<boolean> {
  const { head } = step.run;
  const repository = await step.repository();
  await repository.bring(head);
  if (pushed && !(await repository.git.isAncestor(pushed, head)))
    throw new RunFailure("internal", `${head} does not build on ${pushed}, so it is not pushed.`);
  return (await repository.remote(pullSettingsOf(step).pushUrl)).push(head, branch, pushed);
}

/** Shares a commit that someone else has pushed. They may have merged or rebased, so the base is found anew. */
export async function fetchHead(
  step: Step,
  head: string,
): Promise<Committed & { base: string; paths: string[]; hasOurs: boolean }> {
  const repository = await step.repository();
  const { git, bundles } = repository;
  const tip = await fetchBase(step, repository);
  await (await repository.remote(pullSettingsOf(step).pushUrl)).fetch(head);
  const base = await forkPoint(step, head, tip);
  await shareCommit(git, head, base, bundles);
  const paths = (await changedPaths(git, base, head)).slice(0, MOST_PATHS).map(({ path }) => path);
  return { head, base, work: await workOf(git, base, head), paths, hasOurs: await git.isAncestor(step.run.head, head) };
}

/** `incoming` names the stored log of what the base did to the `conflicts`. */
export interface BaseMerge {
  base: string;
  files: string;
  conflicts: string[];
  incoming?: string;
}

/** Merges the base branch into the head's files, with markers in the `conflicts`. Null if there is no call for it. */
export async function mergeBase(step: Step, number: number): Promise<BaseMerge | null> {
  const { head } = step.run;
  const repository = await step.repository();
  const [base] = [await fetchBase(step, repository), await repository.bring(head)];
  const start = await forkPoint(step, head, base);
  if (start === base) return null;
  // What has moved the base since the last look may be this pull request's own merge.
  const { forge, repo } = await forgeOf(step);
  if ((await forge.pull(repo, number)).state !== "open") return null;
  const merged = await mergeChange(await step.site(), head, start, base);
  const conflicts = merged.conflicts.slice(0, MOST_CONFLICTS);
  const incoming = conflicts.length ? await storeLog(step, `${start}..${base}`, conflicts) : undefined;
  return { base, files: merged.files, conflicts, incoming };
}

/** Commits these files as the merge of the step's base into its head. */
export async function commitMerge(step: Step, files: string): Promise<Committed> {
  const repository = await step.repository();
  await repository.bring(files);
  return repository.commitMerge(
    await repository.treeId(files),
    step.run.head,
    `chore: merge ${pullSettingsOf(step).base}\n`,
  );
}

/** A fixer's workspace has none of these commits. */
async function storeLog(step: Step, range: string, paths: string[]): Promise<string> {
  const { git } = await step.repository();
  const format = ["--patch", "--no-ext-diff", "--no-textconv", "--format=commit %h%n%B"];
  const literal = paths.map((path) => `:(top,literal)${path}`);
  const log = await git.text(["log", ...format, range, "--", ...literal], { enoughBytes: 4 * LOG_CHARS });
  return step.bus.blobs.putJson(step.run.id, clip(await scannerOf(step).mask(log), LOG_CHARS));
}

/** The history of a mirror that was filled from a shallow clone may end before that point. */
async function forkPoint(step: Step, head: string, tip: string): Promise<string> {
  const { git, mirror } = await step.repository();
  const found = await git.maybe(["merge-base", head, tip]);
  if (found) return found;
  await step.worker.turns.take(mirror.folder, () => mirror.deepen(pullSettingsOf(step).fetchUrl, tip));
  return git.text(["merge-base", head, tip]);
}

async function fetchBase(step: Step, repository: RunRepository): Promise<string> {
  const { fetchUrl, base } = pullSettingsOf(step);
  const tip = await (await repository.remote(fetchUrl)).tipOf(base);
  if (!tip) throw new RunFailure("delivery", `${fetchUrl} has no branch ${base}.`);
  await step.worker.turns.take(repository.mirror.folder, () => repository.mirror.add(tip));
  return tip;
}
