import { relative, resolve } from "node:path";
import { readCommittedRules } from "../infra/config/committed-rules.ts";
import { readProjectConfig } from "../infra/config/config-files.ts";
import type { Checkout } from "../infra/git/checkout.ts";
import { USUAL_BRANCHES } from "../infra/git/trunk.ts";
import { isWithin, realPathOr } from "../infra/system/files.ts";
import type { Home } from "../infra/system/home.ts";
import { Refusal } from "../schemas/failure.ts";
import type { ProjectConfig } from "../schemas/project-config.ts";

const DEFAULT_BRANCHES = ["origin/HEAD", ...USUAL_BRANCHES.flatMap((name) => [name, `origin/${name}`])];
const DEEPEN = "Fetch more history: git fetch --unshallow, or fetch-depth: 0 in GitHub Actions.";

/** The `waggle.yaml` of a commit, or else that of the working tree. */
export async function rulesAt(home: Home, checkout: Checkout, ref: string | undefined): Promise<ProjectConfig> {
  if (ref === undefined) return readProjectConfig(checkout);
  return (await readCommittedRules(home, checkout.git, await commitNamed(checkout, ref), checkout.dir)).project;
}

export async function commitNamed({ git, path }: Checkout, ref: string): Promise<string> {
  const commit = await git.resolve(`${ref}^{commit}`);
  if (!commit) throw new Refusal(`${ref} names no commit in ${path}. If it is elsewhere, fetch it first.`);
  return commit;
}

/** From the root of the repository, which is ".". It need not exist. */
export function pathIn(checkout: Checkout, cwd: string, typed: string): string {
  const path = resolve(realPathOr(cwd), typed);
  if (typed && isWithin(path, checkout.path)) return relative(checkout.path, path) || ".";
  throw new Refusal(`"${typed}" is not a path in ${checkout.path}. Name files or folders of the repository.`);
}

/** Where a commit's line has left that of `ref`. */
export async function forkPoint(checkout: Checkout, commit: string, ref: string): Promise<string> {
  const base = await checkout.git.maybe(["merge-base", commit, await commitNamed(checkout, ref)]);
  if (!base) throw new Refusal(`${ref} and ${commit.slice(0, 12)} have no commit in common here. ${DEEPEN}`);
  return base;
}

/** Where it has left the default branch or, if it is on that, its parent. A first commit has none. */
export async function usualBase({ git }: Checkout, commit: string): Promise<string | undefined> {
  const bases = await Promise.all(DEFAULT_BRANCHES.map((ref) => git.maybe(["merge-base", commit, ref])));
  const base = bases.find(Boolean);
  if (base && base !== commit) return base;
  const left = base
    ? ""
    : await git.text(["for-each-ref", "--count=1", `--no-contains=${commit}`, "refs/heads", "refs/remotes"]);
  if (left) throw new Refusal("It is not clear which branch this is to be merged into. Name it: --base BRANCH");
  const parent = await git.maybe(["rev-parse", "--verify", "--quiet", `${commit}^`]);
  if (!parent && (await git.text(["rev-parse", "--is-shallow-repository"])) === "true")
    throw new Refusal(`This clone is too shallow to show what has changed. ${DEEPEN}`);
  return parent;
}
