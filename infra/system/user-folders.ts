import { homedir } from "node:os";
import { join, resolve } from "node:path";
import type { Variables } from "../../schemas/provider.ts";

export function userHome(env: Variables): string {
  return env.HOME || homedir();
}

/** Waggle's folder among the user's caches. */
export function userCache(env: Variables): string {
  const caches = process.platform === "darwin" ? "Library/Caches" : ".cache";
  return resolve(env.WAGGLE_CACHE || join(env.XDG_CACHE_HOME || join(userHome(env), caches), "waggle"));
}
