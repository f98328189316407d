import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync, statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { messageOf, Refusal } from "../../schemas/failure.ts";
import type { Variables } from "../../schemas/provider.ts";
import { userCache, userHome } from "./user-folders.ts";

export { userHome };

/** Where one Waggle keeps its things, and the environment that it was started in. */
export interface Home {
  env: Variables;
  root: string;
  /** Fetched programs and compiled code, shared by all homes. */
  cache: string;
  config: string;
  /** The key that signs evidence. */
  keys: string;
  /** The local servers' data and logs. */
  stack: string;
  /** Mirrors, layers and workspaces: all of it can be made again. */
  work: string;
}

export function homeOf(env: Variables): Home {
  const root = resolve(env.WAGGLE_HOME || join(userHome(env), ".waggle"));
  return {
    env,
    root,
    cache: userCache(env),
    config: join(root, "config.yaml"),
    keys: join(root, "keys"),
    stack: join(root, "stack"),
    work: join(root, "work"),
  };
}

export function makeHome(home: Home): void {
  try {
    for (const folder of [home.stack, home.work]) mkdirSync(folder, { recursive: true, mode: 0o700 });
    // A folder that has other uses, such as /tmp, keeps its mode, and so does a volume that someone else owns.
    const isOurs = readdirSync(home.root).every((name) => /^(config\.yaml|evals|keys|stack|work)/.test(name));
    if (isOurs && statSync(home.root).uid === process.getuid?.()) chmodSync(home.root, 0o700);
  } catch (error) {
    throw new Refusal(`Cannot use ${home.root}: ${messageOf(error)}. Set WAGGLE_HOME to a folder that you own.`);
  }
}

export function version(): string {
  return JSON.parse(readFileSync(packagePath("package.json"), "utf8")).version;
}

/** A file that ships with Waggle. */
export function packagePath(...parts: string[]): string {
  return join(packageAround(dirname(fileURLToPath(import.meta.url))), ...parts);
}

/** The nearest package.json does not tell, as `dist` has one of its own. */
function packageAround(folder: string): string {
  if (existsSync(join(folder, "agents/roles"))) return folder;
  if (dirname(folder) === folder) throw new Refusal("Files of Waggle are missing. Install it again.");
  return packageAround(dirname(folder));
}
