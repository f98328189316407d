import type { Git } from "./git.ts";

const TRUNKS = ["main", "master", "trunk"];
/** What a change is usually meant for. Only the first three are trusted to fill the shared cache. */
export const USUAL_BRANCHES = [...TRUNKS, "develop"];
const MOST_COMMITS = 1000;

/** Whether a clone's default branch is or has lately been at this commit. Those within a merged branch do not count. */
export async function isOnTrunk(git: Git, commit: string): Promise<boolean> {
  const refs = [
    "refs/remotes/origin/HEAD",
    ...TRUNKS.flatMap((name) => [`refs/remotes/origin/${name}`, `refs/heads/${name}`]),
  ];
  const commits = await git.maybe([
    "rev-list",
    "--first-parent",
    `--max-count=${MOST_COMMITS}`,
    "--ignore-missing",
    ...refs,
    "--",
  ]);
  return commits?.split("\n").includes(commit) ?? false;
}
