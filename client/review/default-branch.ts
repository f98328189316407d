import type { Checkout } from "../../infra/git/checkout.ts";
import { remoteOf } from "../../infra/git/remote.ts";
import { USUAL_BRANCHES } from "../../infra/git/trunk.ts";
import { Refusal } from "../../schemas/failure.ts";

/**
 * The branch that the remote's HEAD names. Where that is not known: the only one with a usual name, or else the only
 * one besides `reviewed`. A guess between two would review commits that are no part of the change, or miss some.
 */
export async function defaultBranch({ git }: Checkout, reviewed: string): Promise<string> {
  const remote = `refs/remotes/${(await remoteOf(git))?.name ?? "origin"}`;
  const shortOf = (ref: string): string => ref.replace(/^refs\/(heads|remotes)\//, "");
  const told = await git.maybe(["symbolic-ref", "--quiet", `${remote}/HEAD`]);
  if (told && (await git.resolve(told))) return shortOf(told);

  const refs = (await git.text(["for-each-ref", "--format=%(refname)", "refs/heads", remote])).split("\n");
  const nameOf = (ref: string): string => ref.replace(`${remote}/`, "").replace(/^refs\/heads\//, "");
  const names = [...new Set(refs.map(nameOf))].filter((name) => name && name !== "HEAD" && !name.startsWith("waggle/"));
  const usual = names.filter((name) => USUAL_BRANCHES.includes(name));
  const others = names.filter(
    (name) => name !== nameOf(reviewed) && `${remote}/${name}` !== `refs/remotes/${reviewed}`,
  );
  const [only, another] = usual.length ? usual : others;
  if (!only || another)
    throw new Refusal(`It is not clear which branch ${reviewed} is to be merged into. Name it: --base BRANCH`);
  return refs.includes(`${remote}/${only}`) ? shortOf(`${remote}/${only}`) : only;
}
