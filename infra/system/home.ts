import { chmodSync, mkdirSync, readdirSync, readFileSync, realpathSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { homedir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { messageOf, Refusal } from "../../schemas/failure.ts";
import type { Variables } from "../../schemas/provider.ts";

/** Where one Waggle keeps its things, and the environment that it was started in. */
export interface Home {
  env: Variables;
  root: string;
  /** Fetched programs, shared by all homes. */
  cache: string;
  config: string;
  /** The local servers' data and logs. */
  stack: string;
  /** Mirrors, layers and workspaces: all of it can be made again. */
  work: string;
}

export function homeOf(env: Variables): Home {
  const root = resolve(env.WAGGLE_HOME || join(userHome(env), ".waggle"));
  const caches = process.platform === "darwin" ? "Library/Caches" : ".cache";
  return {
    env,
    root,
    cache: resolve(env.WAGGLE_CACHE || join(env.XDG_CACHE_HOME || join(userHome(env), caches), "waggle")),
    config: join(root, "config.yaml"),
    stack: join(root, "stack"),
    work: join(root, "work"),
  };
}

export function makeHome(home: Home): void {
  try {
    for (const folder of [home.stack, home.work]) mkdirSync(folder, { recursive: true, mode: 0o700 });
    // A folder that has other uses, such as /tmp, keeps its mode, and so does a volume that someone else owns.
    const isOurs = readdirSync(home.root).every((name) => /^(config\.yaml|stack|work)/.test(name));
    if (isOurs && statSync(home.root).uid === process.getuid?.()) chmodSync(home.root, 0o700);
  } catch (error) {
    throw new Refusal(`Cannot use ${home.root}: ${messageOf(error)}. Set WAGGLE_HOME to a folder that you own.`);
  }
}

export function userHome(env: Variables): string {
  return env.HOME || homedir();
}

export function version(): string {
  return JSON.parse(readFileSync(packagePath("package.json"), "utf8")).version;
}

/** A file that ships with Waggle. */
export function packagePath(...parts: string[]): string {
  return join(dirname(realpathSync(createRequire(import.meta.url).resolve("waggle/package.json"))), ...parts);
}
