import { rm } from "node:fs/promises";
import { join } from "node:path";
import { isPartOfTests, MIXED_FILE, RUNNER_SETTINGS, withOriginalTestSettings } from "../../schemas/eval/test-files.ts";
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
  /** The files that the tests' command starts. */
  programs: string[];
  /** The reference fix. */
  fix: ChangedPath[];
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

/**
 * A commit of the base with a solution, less whatever that does to tests and their settings, and with the hidden tests.
 * Those were written for the settings that the reference fix leaves, so they get them, whatever the solution.
 */
export async function commitToJudge(
  repository: Pick<RunRepository, "git" | "base" | "treeWith">,
  solution: ChangedPath[],
  { changes, places, programs, fix }: HiddenTests,
): Promise<string> {
  const { git, base } = repository;
  const fixed = fix.map(({ path }) => path);
  const isUndone = (path: string): boolean =>
    places.some((place) => `${path}/`.startsWith(`${place}/`)) ||
    (programs.includes(path) && !fixed.includes(path)) ||
    isPartOfTests(path, fixed);
  const kept = solution.filter(({ path }) => !isUndone(path));
  const entries = [...kept, ...fix.filter(({ path }) => RUNNER_SETTINGS.test(path))].map(entryOf);
  for (const path of new Set([...kept, ...fix].map(({ path }) => path).filter((path) => MIXED_FILE.test(path)))) {
    const [solvers, reference] = [kept, fix].map((each) => each.find((change) => change.path === path));
    entries.push(...(await manifestOf(git, solvers, reference)));
  }
  const tree = await repository.treeWith(base, [...entries, ...changes.map(entryOf)]);
  return git.text(["commit-tree", tree, "-p", base, "-m", "Hidden tests"], { env: identity(WAGGLE_AUTHOR, 0) });
}

function entryOf({ path, newMode, newId }: ChangedPath): TreeEntry {
  return { path, mode: newMode, id: newId };
}

/** The solver's manifest with the reference's settings for tests. One that the solver alone deletes is put back. */
async function manifestOf(git: Git, solvers?: ChangedPath, reference?: ChangedPath): Promise<TreeEntry[]> {
  const { path = "", oldId = "" } = solvers ?? reference ?? {};
  const isDeleted = solvers?.status === "deleted";
  if (isDeleted && reference?.status === "deleted") return [];
  const [theirs, ours] = await readBlobs(git, [(!isDeleted && solvers?.newId) || oldId, reference?.newId ?? oldId]);
  if (!theirs) return [];
  const text = withOriginalTestSettings(path, theirs.toString(), ours?.toString() ?? "");
  const input = text === theirs.toString() ? theirs : text;
  return [{ path, mode: "100644", id: await git.text(["hash-object", "-w", "--no-filters", "--stdin"], { input }) }];
}
