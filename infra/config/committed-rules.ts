import { mkdir, writeFile } from "node:fs/promises";
import { dirname, join, posix } from "node:path";
import { Refusal } from "../../schemas/failure.ts";
import type { Git } from "../git/git.ts";
import { readBlobs, Tree } from "../git/tree.ts";
import { foldersAbove } from "../project/manifests.ts";
import { removeFolder } from "../system/files.ts";
import type { Home } from "../system/home.ts";
import { makeScratch } from "../system/scratch.ts";
import { readCharter, SCOPE_FILE } from "./charter.ts";
import { PROJECT_FILE, readProjectConfig } from "./config-files.ts";
import { ROLES_FOLDER } from "./roles.ts";
import type { Sources } from "./run-settings.ts";

/** A commit's `waggle.yaml`, `PROJECT.md` and roles, from the folder `dir` up to the root. */
export async function readCommittedRules(
  home: Home,
  git: Git,
  commit: string,
  dir: string,
): Promise<Pick<Sources, "project" | "charter">> {
  const paths = (await Tree.of(git, commit)).paths.filter((path) => isRule(path, dir));
  const contents = await readBlobs(
    git,
    paths.map((path) => `${commit}:${path}`),
  );
  const copy = { path: makeScratch(home), dir };
  try {
    for (const [index, path] of paths.entries()) {
      const content = contents[index];
      if (!content) throw new Refusal(`${path} is a link to no file of the repository.`);
      await mkdir(dirname(join(copy.path, path)), { recursive: true });
      await writeFile(join(copy.path, path), content);
    }
    return { project: readProjectConfig(copy), charter: readCharter(copy) };
  } catch (error) {
    throw error instanceof Refusal ? new Refusal(error.message.replaceAll(`${copy.path}/`, "")) : error;
  } finally {
    await removeFolder(copy.path);
  }
}

function isRule(path: string, dir: string): boolean {
  const names = [PROJECT_FILE, "waggle.yml", SCOPE_FILE, `${ROLES_FOLDER}/${posix.basename(path)}`];
  const isListed = (folder: string): boolean => names.some((name) => posix.join(folder, name) === path);
  return /\.(md|ya?ml)$/i.test(path) && !path.includes("\n") && foldersAbove(dir).some(isListed);
}
