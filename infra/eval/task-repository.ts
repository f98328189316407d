import { existsSync } from "node:fs";
import { readFile, writeFile } from "node:fs/promises";
import { isAbsolute, join, resolve } from "node:path";
import type { RepositoryTask } from "../../schemas/eval/task.ts";
import { Refusal } from "../../schemas/failure.ts";
import { readHomeConfig } from "../config/config-files.ts";
import { Checkout } from "../git/checkout.ts";
import { Git } from "../git/git.ts";
import { writeGitFolder } from "../git/git-folder.ts";
import { RemoteRepository } from "../git/remote-repository.ts";
import { publishFolder, removeFolder } from "../system/files.ts";
import { type Home, userHome } from "../system/home.ts";
import { githubHost, siteOf } from "../trackers/sites.ts";

/** Enough for `git log`, and for a build to find the tag that it takes its version from. */
const HISTORY_DEPTH = 200;
/** It is no trunk's name, so nothing of an eval's goes into the shared cache of set-ups. */
const BRANCH = "refs/heads/base";

/** A task before it has a repository of its own: where its base is, and its answers as patches on that. */
export interface TaskSource {
  address: string;
  commit: string;
  tests: Uint8Array | string;
  fix: Uint8Array | string;
}

export interface TaskRepository {
  /** It has the base and what led up to it, and no later commit, no remote and no answer. */
  checkout: Checkout;
  base: string;
  tests: Buffer;
  /** Empty if the task has no reference fix. */
  fix: Buffer;
}

/** Opens the repository in `folder`, which is made the first time. `findSource` gets a folder for its scratch files. */
export async function openTaskRepository(
  home: Home,
  folder: string,
  findSource: (scratch: string) => Promise<TaskSource>,
): Promise<TaskRepository> {
  if (!existsSync(folder)) {
    await publishFolder(folder, async (draft) => {
      const scratch = join(draft, "scratch");
      const { address, commit, tests, fix } = await findSource(scratch);
      await fetchBase(home, join(draft, "repository"), address, commit);
      await Promise.all([writeFile(join(draft, "tests.patch"), tests), writeFile(join(draft, "fix.patch"), fix)]);
      await removeFolder(scratch);
    });
  }
  const checkout = await Checkout.find(join(folder, "repository"), home.env);
  const [tests, fix] = await Promise.all([readFile(join(folder, "tests.patch")), readFile(join(folder, "fix.patch"))]);
  return { checkout, base: await checkout.pin(BRANCH), tests, fix };
}

/** The address or the absolute path that a task's `repo` stands for. A path is relative to the folder `near`. */
export function addressOfRepo(home: Home, repo: string, near: string): string | undefined {
  if (/^[a-z][\w+]*:\/\/|^[\w.@-]+:(?!\\)/i.test(repo)) return repo;
  const path = resolve(near, repo.replace(/^~(?=\/)/, userHome(home.env)));
  if (existsSync(path)) return path;
  if (!/^\w[\w.-]*\/[\w.-]+$/.test(repo)) return undefined;
  const site = siteOf("github", { env: home.env, config: readHomeConfig(home) });
  return `${new URL(site).protocol}//${githubHost(site)}/${repo.replace(/\.git$/, "")}.git`;
}

/** For a task whose `repo` has been through `addressOfRepo`. Only a repository on this machine can expand a short id. */
export async function sourceOf(home: Home, task: RepositoryTask): Promise<TaskSource> {
  const { repo: address, base_commit: named } = task;
  const commit = isAbsolute(address) ? await Git.asUser(address, home.env).resolve(`${named}^{commit}`) : named;
  if (!commit) throw new Refusal(`${address} has no commit ${named}`);
  return { address, commit, tests: task.test_patch, fix: task.patch ?? "" };
}

async function fetchBase(home: Home, folder: string, address: string, commit: string): Promise<void> {
  const gitFolder = join(folder, ".git");
  writeGitFolder(gitFolder, commit, { HEAD: `ref: ${BRANCH}\n` });
  const source = await RemoteRepository.open(home, address, folder, { GIT_DIR: gitFolder });
  await source.fetch(`+${commit}:refs/fetched`, [`--depth=${HISTORY_DEPTH}`]);
  const git = Git.bare(gitFolder, home.env);
  await git.text(["update-ref", BRANCH, "refs/fetched^{commit}"]);
  await git.text(["update-ref", "-d", "refs/fetched"]);
}
