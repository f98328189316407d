import { posix } from "node:path";
import type { Environment } from "../../schemas/environment.ts";
import type { Check } from "../../schemas/project-config.ts";
import type { Variables } from "../../schemas/provider.ts";
import type { Tree } from "../git/tree.ts";
import { findOnPath } from "../system/files.ts";
import { detectCargo, detectGo, detectGradle, detectMake, detectMaven } from "./compiled.ts";
import { foldersAbove } from "./manifests.ts";
import { detectNode } from "./node.ts";
import { detectPython } from "./python.ts";

/** One folder of a commit, and the machine that it would be built on. */
export interface Project {
  /** Every file in and below the folder, relative to it. */
  paths: string[];
  has(path: string): boolean;
  read(path: string): Promise<string>;
  isInstalled(program: string): boolean;
}

export interface Guess {
  stack: string;
  setup: string | null;
  checks: Check[];
}

const DETECTORS = [detectNode, detectPython, detectGo, detectCargo, detectMaven, detectGradle];

/** Guesses set-up and checks for the folder `dir`, from the nearest folder at or above it that holds a project. */
export async function detect(tree: Tree, dir: string, env: Variables): Promise<Environment> {
  for (const folder of foldersAbove(dir)) {
    const guesses = await guess(projectAt(tree, folder, env));
    if (guesses.length) return combine(guesses, posix.relative(`/${dir}`, `/${folder}`));
  }
  return { setup: null, checks: [], source: "detected" };
}

async function guess(project: Project): Promise<Guess[]> {
  const guesses = (await Promise.all(DETECTORS.map((detector) => detector(project)))).flatMap((found) => found ?? []);
  const tested = guesses.filter(({ checks }) => checks.length);
  if (tested.length) return tested;
  const make = await detectMake(project);
  return make ? [...guesses, make] : guesses;
}

function combine(guesses: Guess[], up: string): Environment {
  const there = (command: string): string => (up ? `cd ${up} && ${command}` : command);
  const setup = guesses.flatMap((each) => each.setup ?? []).join(" && ");
  const several = guesses.filter(({ checks }) => checks.length).length > 1;
  const checks = guesses.flatMap(({ stack, checks }) =>
    checks.map((check) => ({
      ...check,
      name: several ? `${check.name}-${stack}` : check.name,
      run: check.run && there(check.run),
    })),
  );
  return { setup: setup ? there(setup) : null, checks, source: "detected" };
}

function projectAt(tree: Tree, folder: string, env: Variables): Project {
  const prefix = folder && `${folder}/`;
  return {
    paths: tree.paths.filter((path) => path.startsWith(prefix)).map((path) => path.slice(prefix.length)),
    has: (path) => tree.has(posix.join(folder, path)),
    read: (path) => tree.read(posix.join(folder, path)),
    isInstalled: (program) => Boolean(findOnPath(program, env.PATH)),
  };
}
