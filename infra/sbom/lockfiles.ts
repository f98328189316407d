import { posix } from "node:path";
import type { Tree } from "../git/tree.ts";
import { foldersAbove } from "../project/manifests.ts";
import { readCargo, readGoMod, readGradleLock, readPom } from "./compiled.ts";
import { readNpm, readPnpm, readYarn } from "./node.ts";
import type { Package, Reader } from "./package.ts";
import { isPinned, readPythonLock, readRequirements } from "./python.ts";

const MOST_LOCKFILES = 200;
const NOT_THE_PRODUCT = /(^|\/)(node_modules|vendor|tests?|testdata|(__)?fixtures(__)?|examples?|docs?)\//;

const READERS: Record<string, Reader> = {
  ...{
    "package-lock.json": readNpm,
    "npm-shrinkwrap.json": readNpm,
    "pnpm-lock.yaml": readPnpm,
    "yarn.lock": readYarn,
  },
  ...{ "uv.lock": readPythonLock, "poetry.lock": readPythonLock, "pdm.lock": readPythonLock },
  ...{ "requirements.txt": readRequirements, "go.mod": readGoMod, "Cargo.lock": readCargo },
  ...{ "pom.xml": readPom, "gradle.lockfile": readGradleLock },
};

const PYTHON_LOCKS = ["uv.lock", "poetry.lock", "pdm.lock", "Pipfile.lock", "requirements.txt"];
/** The files that pin each manifest's dependencies. */
const LOCKS: Record<string, string[]> = {
  "package.json": ["package-lock.json", "npm-shrinkwrap.json", "pnpm-lock.yaml", "yarn.lock", "bun.lock", "bun.lockb"],
  ...{ "pyproject.toml": PYTHON_LOCKS, "setup.py": PYTHON_LOCKS, "requirements.txt": PYTHON_LOCKS },
  ...{ "go.mod": ["go.sum"], "Cargo.toml": ["Cargo.lock"], "pom.xml": ["lockfile.json"] },
  ...{ "build.gradle": ["gradle.lockfile"], "build.gradle.kts": ["gradle.lockfile"] },
  ...{ Gemfile: ["Gemfile.lock"], "composer.json": ["composer.lock"] },
};
const UNREAD = /^(bun\.lockb?|(Gemfile|composer|Pipfile|mix|pubspec)\.lock|packages\.lock\.json|Package\.resolved)$/;

export interface Locked {
  lockfiles: { path: string; gitBlob: string; packages: Package[] }[];
  notCovered: string[];
}

/** Reads the lockfiles in, below and above the folder `dir`, but for those of tests and examples. */
export async function readLockfiles(tree: Tree, dir: string): Promise<Locked> {
  const [above, prefix] = [foldersAbove(dir), dir && `${dir}/`];
  const isNear = (path: string): boolean =>
    above.includes(posix.dirname(`/${path}`).slice(1)) ||
    (path.startsWith(prefix) && !NOT_THE_PRODUCT.test(path.slice(prefix.length)));
  const locked: Locked = { lockfiles: [], notCovered: await unlockedManifests(tree, [dir], false) };
  for (const { path, id } of tree.entries.filter(({ path }) => isNear(path))) {
    const name = posix.basename(path);
    if (UNREAD.test(name)) locked.notCovered.push(`${path} is of a kind that is not read.`);
    if (!Object.hasOwn(READERS, name)) continue;
    try {
      if (locked.lockfiles.length === MOST_LOCKFILES) throw new Error("too many");
      locked.lockfiles.push({ path, gitBlob: id, packages: READERS[name]?.(await tree.read(path)) ?? [] });
    } catch {
      locked.notCovered.push(`${path} could not be read.`);
    }
  }
  if (locked.lockfiles.some(({ path }) => /(pom\.xml|requirements\.txt)$/.test(path)))
    locked.notCovered.push("Of pom.xml and requirements.txt, only what they name is listed, and not what that needs.");
  return locked;
}

/** A sentence for each manifest in these folders that has no lockfile beside or above it. */
export async function unlockedManifests(tree: Tree, folders: string[], needsOne: boolean): Promise<string[]> {
  const manifests = folders
    .flatMap((folder) => Object.keys(LOCKS).map((name) => posix.join(".", folder, name)))
    .filter((path) => tree.has(path));
  const faults: string[] = [];
  for (const path of new Set(manifests)) {
    const names = LOCKS[posix.basename(path)] ?? [];
    // A module that needs no other has no go.sum.
    if (path.endsWith("go.mod") && readGoMod(await tree.read(path)).length === 0) continue;
    if (await hasLock(tree, posix.dirname(path), names)) continue;
    const wanted = names.join(", ").replace("requirements.txt", "requirements.txt with only == versions");
    faults.push(`${path} has no lockfile (${wanted}).`);
  }
  const lacksAny = needsOne && manifests.length === 0 && !tree.paths.some((path) => /[.-]lock(\.json)?$/.test(path));
  return lacksAny ? ["The commit has no lockfile."] : faults;
}

async function hasLock(tree: Tree, folder: string, names: string[]): Promise<boolean> {
  const paths = foldersAbove(folder).flatMap((each) => names.map((name) => posix.join(each, name)));
  for (const path of paths.filter((each) => tree.has(each)))
    if (!path.endsWith(".txt") || isPinned(await tree.read(path))) return true;
  return false;
}
