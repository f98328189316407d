import { existsSync } from "node:fs";
import { readFile, rm, writeFile } from "node:fs/promises";
import { basename, join, posix } from "node:path";
import { readTextFile } from "../config/config-files.ts";
import { ROLES_FOLDER, type Roles, readRoles, roleFiles } from "../config/roles.ts";
import type { Checkout } from "../git/checkout.ts";
import { identity } from "../git/git.ts";
import { foldersAbove } from "../project/manifests.ts";
import { scratchName } from "../system/files.ts";
import { type Home, packagePath } from "../system/home.ts";
import { withScratch } from "../system/scratch.ts";

const MAX_FILE_BYTES = 64 * 1024;

/** A role's file in the user's repository, which may not be there yet. */
export interface RoleFile {
  /** From the repository's root. */
  path: string;
  frontMatter: string;
  /** Its own prompt, or else the built-in one that it would replace. */
  prompt: string;
}

export function roleFileOf(checkout: Checkout, role: string): RoleFile {
  const path = posix.join(rolesFolderOf(checkout), `${role}.md`);
  const [own, builtIn] = [partsOf(join(checkout.path, path)), partsOf(packagePath("agents/roles", `${role}.md`))];
  return { path, frontMatter: own.frontMatter, prompt: own.prompt || builtIn.prompt };
}

/** There is always front matter, so that no line of a prompt can be taken for it and choose a model or an access. */
export function roleText({ frontMatter, prompt }: RoleFile): string {
  return `${frontMatter || "---\n---\n"}\n${prompt.trim()}\n`;
}

/** The roles that runs would have if the working tree had this file. */
export async function rolesWith(home: Home, checkout: Checkout, changed: RoleFile): Promise<Roles> {
  return withScratch(home, async (folder) => {
    for (const file of roleFiles(join(checkout.path, rolesFolderOf(checkout))))
      await writeFile(join(folder, basename(file)), await readFile(file));
    await writeFile(join(folder, basename(changed.path)), roleText(changed));
    return readRoles(folder);
  });
}

/** Makes a branch of HEAD with the file, unless it is there already. The checkout stays as it is. */
export async function offerBranch(
  home: Home,
  checkout: Checkout,
  file: RoleFile,
  branch: string,
  message: string,
): Promise<void> {
  const { git } = checkout;
  if (await git.resolve(`refs/heads/${branch}`)) return;
  const [head, { author }] = await Promise.all([checkout.pin(undefined), checkout.describe()]);
  const env = { GIT_INDEX_FILE: join(home.work, `index.${scratchName()}`), ...identity(author) };
  try {
    const blob = await git.text(["hash-object", "-w", "--no-filters", "--stdin"], { input: roleText(file) });
    await git.text(["read-tree", head], { env });
    await git.text(["update-index", "--add", "--cacheinfo", "100644", blob, file.path], { env });
    const tree = await git.text(["write-tree"], { env });
    const commit = await git.text(["commit-tree", "--no-gpg-sign", tree, "-p", head], { env, input: message });
    await git.text(["update-ref", `refs/heads/${branch}`, commit, ""]);
  } finally {
    await rm(env.GIT_INDEX_FILE, { force: true });
  }
}

function rolesFolderOf({ path, dir }: Checkout): string {
  const folders = foldersAbove(dir).map((folder) => posix.join(folder, ROLES_FOLDER));
  return folders.find((folder) => roleFiles(join(path, folder)).length > 0) ?? ROLES_FOLDER;
}

function partsOf(file: string): Omit<RoleFile, "path"> {
  const text = existsSync(file) ? readTextFile(file, MAX_FILE_BYTES) : "";
  const frontMatter = /^\s*---[ \t]*\n(?:.*?\n)??---[ \t]*(?:\n|$)/s.exec(text)?.[0] ?? "";
  return { frontMatter: frontMatter && `${frontMatter.trim()}\n`, prompt: text.slice(frontMatter.length).trim() };
}
