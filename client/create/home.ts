import { bundlesOf } from "../../infra/bus/blobs.ts";
import { importCommit } from "../../infra/git/bundle.ts";
import { Git, GitError, identity } from "../../infra/git/git.ts";
import { isOnThisMachine } from "../../infra/git/mirror.ts";
import type { Creation } from "../../schemas/create/state.ts";
import { messageOf, Refusal } from "../../schemas/failure.ts";
import type { RunState } from "../../schemas/run-state.ts";
import type { Client } from "../client.ts";

/** With these, git stops at anything of the person's: a commit, a change, an untracked file or an ignored one. */
const ONLY_FORWARD = ["--ff-only", "--no-autostash", "--no-overwrite-ignore", "--no-verify-signatures", "--no-squash"];

/** Puts what has passed into the folder's working tree, with its tags. If it cannot, it says how to, and returns false. */
export async function bringProjectHome({ home, bus, say }: Client, state: RunState): Promise<boolean> {
  const { repository, creation, base } = state;
  const commit = creation?.settled;
  if (!commit || !isOnThisMachine(repository)) return true;
  const git = Git.asUser(repository.path, home.env, identity(repository.author));
  try {
    if (!(await git.hasCommit(base))) throw new Refusal("It no longer has the project's repository.");
    await importCommit(git, commit, bundlesOf(bus.blobs, state));
    // The empty value leaves a tag that exists as it is.
    for (const [name, tagged] of Object.entries(creation.tags))
      await git.maybe(["update-ref", `refs/tags/${name}`, tagged, ""]);
    await advance(git, creation, commit);
    return true;
  } catch (error) {
    if (!(error instanceof GitError || error instanceof Refusal)) throw error;
    say(`The project is NOT in ${repository.path} yet, which is left as it is. ${messageOf(error)}`);
    say(`To take it in: git merge ${commit}`);
    return false;
  }
}

async function advance(git: Git, { branch }: Creation, commit: string): Promise<void> {
  if (await git.isAncestor(commit, `refs/heads/${branch}`)) return;
  if ((await git.maybe(["symbolic-ref", "--quiet", "HEAD"])) !== `refs/heads/${branch}`)
    throw new Refusal(`It is no longer on ${branch}.`);
  if (!(await git.isAncestor("HEAD", commit))) throw new Refusal("It has commits of yours that the run lacks.");
  await git.text(["merge", "--quiet", ...ONLY_FORWARD, commit]);
}
