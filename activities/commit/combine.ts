import { posix } from "node:path";
import { type ChangedPath, changedPaths } from "../../infra/git/changes.ts";
import { mergeChange } from "../../infra/workspace/merge.ts";
import type { Committed } from "../../schemas/work.ts";
import type { Step } from "../step.ts";

export const MOST_CONFLICTS = 200;

export interface Conflict {
  paths: string[];
  /** The merged files with their markers, and the change as one commit. */
  files: string;
  commit: string;
}

/** Puts the commits from `start` to `head` on top of `onto` as one, with the message of the first unless one is given. */
export async function mergePart(
  step: Step,
  onto: string,
  start: string,
  head: string,
  given?: string,
): Promise<Committed | Conflict> {
  const repository = await step.repository();
  await repository.bring(start);
  await repository.bring(head);
  const [first = head] = (await repository.git.text(["rev-list", "--reverse", `${start}..${head}`])).split("\n");
  const message = given ?? (await repository.messageOf(first));
  const squashed = await repository.commit(await repository.treeId(head), start, message);
  if (onto === start) return squashed;
  await repository.bring(onto);
  const changesTo = (commit: string): Promise<ChangedPath[]> => changedPaths(repository.git, start, commit);
  const [ours, theirs] = await Promise.all([changesTo(onto), changesTo(head)]);
  if (areApart(ours, theirs)) {
    const entries = theirs.map(({ newMode, newId, path }) => ({ mode: newMode, id: newId, path }));
    return repository.commit(await repository.treeWith(onto, entries), onto, message);
  }
  const { files, conflicts } = await mergeChange(await step.site(), onto, start, squashed.head);
  if (conflicts.length) return { paths: conflicts.slice(0, MOST_CONFLICTS), files, commit: squashed.head };
  await repository.bring(files);
  return repository.commit(await repository.treeId(files), onto, message);
}

/**
 * Whether a merge has nothing to decide, and so needs no checkout. A deleted file may be one half of a rename, and a
 * name that is not UTF-8 has lost bytes on its way here.
 */
function areApart(ours: ChangedPath[], theirs: ChangedPath[]): boolean {
  const isClear = (changes: ChangedPath[], others: ChangedPath[]): boolean => {
    const taken = new Set(others.map(({ path }) => path));
    const isTaken = (path: string): boolean => path !== "." && (taken.has(path) || isTaken(posix.dirname(path)));
    return changes.every(({ status, path }) => status !== "deleted" && !path.includes("\uFFFD") && !isTaken(path));
  };
  return isClear(ours, theirs) && isClear(theirs, ours);
}

/** A commit for checks to run on: `onto`, with these paths as they are in `source`. */
export async function overlay(step: Step, onto: string, source: string, paths: string[]): Promise<string> {
  if (paths.length === 0) return onto;
  const repository = await step.repository();
  await repository.bring(source);
  await repository.bring(onto);
  const taken = (await changedPaths(repository.git, source, onto)).filter(({ path }) => paths.includes(path));
  return (await repository.commit(await repository.treeWithout(onto, taken), onto, "test: try other tests\n")).head;
}
