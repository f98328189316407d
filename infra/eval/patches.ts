import { rm } from "node:fs/promises";
import { join } from "node:path";
import { isPartOfTests, MIXED_FILE, withOriginalTestSettings } from "../../schemas/eval/test-files.ts";
import { type ChangedPath, changedPaths } from "../git/changes.ts";
import { type Git, identity, WAGGLE_AUTHOR } from "../git/git.ts";
import type { RunRepository } from "../git/run-repository.ts";
import { readBlobs, type TreeEntry } from "../git/tree.ts";
import { scratchName } from "../system/files.ts";

/** What is put over a solution before it is judged. */
export interface HiddenTests {
  changes: ChangedPath[];
  /** Files and folders that hold nothing else. */
  places: string[];
  /** The paths of the reference fix. */
  fixed: string[];
}

export function patchBetween(git: Git, from: string, to: string, paths: string[] = []): Promise<Buffer> {
  const args = ["diff-tree", "-p", "--binary", "--no-renames", from, to, "--", ...paths];
  return git.bytes(args, { env: { GIT_LITERAL_PATHSPECS: "1" } });
}

/** What a patch does to the base. Throws `GitError` if it does not apply. */
export async function changesOf({ git, base, objectFolders }: RunRepository, patch: Buffer): Promise<ChangedPath[]> {
  if (patch.length === 0) return [];
  const env = { GIT_INDEX_FILE: join(objectFolders[0], `index.${scratchName()}`) };
  try {
    await git.text(["read-tree", base], { env });
    await git.text(["apply", "--cached", "--whitespace=nowarn"], { env, input: patch });
    return await changedPaths(git, base, await git.text(["write-tree"], { env }));
  } finally {
    await rm(env.GIT_INDEX_FILE, { force: true });
  }
}

/** A commit of the base with a solution, less whatever that does to tests and their settings, and with the hidden tests. */
export async function commitToJudge(
  repository: RunRepository,
  solution: ChangedPath[],
  hidden: HiddenTests,
): Promise<string> {
  const { git, base } = repository;
  const isUndone = (path: string): boolean =>
    hidden.places.some((place) => `${path}/`.startsWith(`${place}/`)) || isPartOfTests(path, hidden.fixed);
  const entries: TreeEntry[] = [];
  for (const change of solution.filter(({ path }) => !isUndone(path))) {
    const isMixed = MIXED_FILE.test(change.path) && change.status !== "deleted" && !hidden.fixed.includes(change.path);
    entries.push({ ...entryOf(change), ...(isMixed && { id: await withoutTestSettings(git, change) }) });
  }
  const tree = await repository.treeWith(base, [...entries, ...hidden.changes.map(entryOf)]);
  return git.text(["commit-tree", tree, "-p", base, "-m", "Hidden tests"], { env: identity(WAGGLE_AUTHOR, 0) });
}

function entryOf({ path, newMode, newId }: ChangedPath): TreeEntry {
  return { path, mode: newMode, id: newId };
}

async function withoutTestSettings(git: Git, { path, oldId, newId }: ChangedPath): Promise<string> {
  const [original, solvers] = await readBlobs(git, [oldId, newId]);
  const input = withOriginalTestSettings(path, solvers?.toString() ?? "", original?.toString() ?? "");
  return git.text(["hash-object", "-w", "--no-filters", "--stdin"], { input });
}
