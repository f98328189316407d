import { realpathSync } from "node:fs";
import { hostname } from "node:os";
import { resolve } from "node:path";
import { Refusal } from "../../schemas/failure.ts";
import { branchName } from "../../schemas/names.ts";
import type { Variables } from "../../schemas/provider.ts";
import type { Repository, RunState } from "../../schemas/run-state.ts";
import type { Committed } from "../../schemas/work.ts";
import { digest } from "../system/files.ts";
import { type BundleStore, importCommit, shareCommit } from "./bundle.ts";
import { changedPaths, MOST_PATHS, workOf } from "./changes.ts";
import { Git, GitError, identity, WAGGLE_AUTHOR } from "./git.ts";

import { placeOf, type Remote, remoteOf } from "./remote.ts";

const MOST_BRANCH_NAMES = 50;
const REFLOG_MESSAGE = "waggle: deliver";

/** The user's own repository. It gains objects and a branch, and nothing else in it changes. */
export class Checkout {
  private constructor(
    readonly git: Git,
    readonly id: string,
    readonly path: string,
    readonly dir: string,
    /** Looked up only for a cluster. */
    readonly remote: Remote | undefined,
  ) {}

  static async find(cwd: string, env: Variables): Promise<Checkout> {
    const where = await Git.asUser(cwd, env)
      .text(["rev-parse", "--show-toplevel", "--git-common-dir", "--show-prefix"])
      .catch((error) => {
        if (!(error instanceof GitError)) throw error;
        throw new Refusal(
          `${cwd} is not in a git repository's working tree. Go to one, or pass -C DIR.\n${error.message}`,
        );
      });
    const [path = "", gitDir = "", prefix = ""] = where.split("\n");
    const [git, clone] = [Git.asUser(path, env), realpathSync(resolve(realpathSync(cwd), gitDir))];
    const remote = env.NATS_URL ? await remoteOf(git) : undefined;
    // On a cluster, two machines may have different repositories at one path.
    const id = env.NATS_URL ? digest((remote && placeOf(remote)) ?? [hostname(), clone]) : digest(clone);
    return new Checkout(git, id, path, prefix.replace(/\/$/, ""), remote);
  }

  async describe(): Promise<Repository> {
    const ident = await this.git.maybe(["-c", "user.useConfigOnly=true", "var", "GIT_AUTHOR_IDENT"]);
    const [, name, email] = ident?.match(/^(.+) <(.*)> \d+/) ?? [];
    return { id: this.id, path: this.path, dir: this.dir, author: name && email ? { name, email } : WAGGLE_AUTHOR };
  }

  /** The commit that a run starts from. */
  async pin(ref: string | undefined): Promise<string> {
    const commit = await this.git.resolve(`${ref ?? "HEAD"}^{commit}`);
    if (!commit && ref !== undefined) throw new Refusal(`--base ${ref} names no commit in ${this.path}.`);
    if (!commit)
      throw new Refusal("This repository has no commit yet. Commit your files first: a run starts from one.");
    if (this.dir && !(await this.git.resolve(`${commit}:${this.dir}/`))) {
      throw new Refusal(`The folder ${this.dir} is not in the base commit. Commit it, or start from another folder.`);
    }
    return commit;
  }

  async assertRoomForBranch(): Promise<void> {
    if (await this.#tipOf("waggle")) {
      throw new Refusal(
        'Git cannot make waggle/… branches beside a branch named "waggle". Rename it: git branch -m waggle NAME',
      );
    }
  }

  async hasUncommittedChanges(): Promise<boolean> {
    const status = [
      "--no-optional-locks",
      "status",
      "--porcelain",
      "--ignore-submodules=dirty",
      "--",
      ":!:*waggle.yaml",
      ":!:*PROJECT.md",
      ":!:*.waggle/roles/*",
    ];
    return Boolean(await this.git.maybe(status));
  }

  /**
   * Points the run's branch at its head, and returns the branch. One that the user has checked out, or that has
   * commits of theirs which the head lacks, is left alone: the work then goes to the next free name.
   */
  async deliver(run: Pick<RunState, "id" | "head">, bundles: BundleStore): Promise<string> {
    await importCommit(this.git, run.head, bundles);
    const inUse = (await this.git.text(["worktree", "list", "--porcelain"])).split("\n");
    for (let number = 1; number <= MOST_BRANCH_NAMES; number++) {
      const branch = branchName(run.id) + (number > 1 ? `-${number}` : "");
      const tip = await this.#tipOf(branch);
      if (tip === run.head) return branch;
      const isTheirs = tip !== undefined && !(await this.#wasLastMovedByUs(branch));
      if (isTheirs && (await this.git.isAncestor(run.head, tip))) return branch;
      if (inUse.includes(`branch refs/heads/${branch}`)) continue;
      if (isTheirs && !(await this.git.isAncestor(tip, run.head))) continue;
      await this.git.text([
        "update-ref",
        "--create-reflog",
        "-m",
        REFLOG_MESSAGE,
        `refs/heads/${branch}`,
        run.head,
        tip ?? "",
      ]);
      return branch;
    }
    throw new Refusal(`There is no free name for the branch. Delete some of ${branchName(run.id)}-*.`);
  }

  /** Shares the commits that a person has put on a run's branch since it was delivered, and returns the new head. */
  async takeIn(
    { id, base, head, delivered }: Pick<RunState, "id" | "base" | "head" | "delivered">,
    bundles: BundleStore,
  ): Promise<(Committed & { paths: string[] }) | undefined> {
    const tip = await this.#tipOf(delivered?.branch ?? branchName(id));
    if (!tip || tip === delivered?.commit) return undefined;
    if ((await this.git.isAncestor(tip, head)) || !(await this.git.isAncestor(base, tip))) return undefined;
    await shareCommit(this.git, tip, base, bundles);
    const since = (await this.git.hasCommit(head)) ? head : base;
    const paths = (await changedPaths(this.git, since, tip)).slice(0, MOST_PATHS).map(({ path }) => path);
    return { head: tip, work: await workOf(this.git, base, tip), paths };
  }

  async #wasLastMovedByUs(branch: string): Promise<boolean> {
    const lastMove = [
      "log",
      "--walk-reflogs",
      "--no-show-signature",
      "-1",
      "--format=%gs",
      `refs/heads/${branch}`,
      "--",
    ];
    return (await this.git.maybe(lastMove)) === REFLOG_MESSAGE;
  }

  #tipOf(branch: string): Promise<string | undefined> {
    return this.git.maybe(["show-ref", "--verify", "--hash", `refs/heads/${branch}`]);
  }
}

/** Makes a folder a repository, with its files in one commit. */
export async function createRepository(folder: string, { PATH }: Variables): Promise<void> {
  const git = new Git(folder, {
    PATH,
    GIT_CONFIG_GLOBAL: "/dev/null",
    GIT_CONFIG_NOSYSTEM: "1",
    ...identity(WAGGLE_AUTHOR),
  });
  await git.text(["init", "--quiet", "--initial-branch=main"]);
  await git.text(["add", "--all"]);
  await git.text(["commit", "--quiet", "--message", "chore: start"]);
}
