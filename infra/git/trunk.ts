import type { Git } from "./git.ts";

const USUAL_NAMES = ["main", "master", "trunk"];
const MOST_COMMITS = 1000;

/** Whether a clone's default branch is or has lately been at this commit. Those within a merged branch do not count. */
export async function isOnTrunk(git: Git, commit: string): Promise<boolean> {
  const refs = [
    "refs/remotes/origin/HEAD",
    ...USUAL_NAMES.flatMap((name) => [`refs/remotes/origin/${name}`, `refs/heads/${name}`]),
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
