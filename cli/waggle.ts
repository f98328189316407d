#!/usr/bin/env node
// The entry of the command, and of a worker's thread for workflows. All other code is in bundles, which V8 would take
// longer to compile than most commands take to run. See scripts/bundles.js.
import { join } from "node:path";
import { isMainThread } from "node:worker_threads";
import { runCached } from "../infra/system/code-cache.ts";
import { userCache } from "../infra/system/user-folders.ts";

/** By module, the bundle that has it. The build fills this in. */
declare const BUNDLES: Record<string, string>;
type Modules = Record<string, () => unknown>;

const opened: Record<string, Modules> = {};
/** Each command has its own cache, which holds only the code that it runs. */
const command = /^[a-z]{1,12}$/.exec(process.argv[2] ?? "")?.[0] ?? "other";
const requireBundled = Object.assign(load, { resolve: require.resolve });

function load(name: string): unknown {
  const bundle = BUNDLES[name];
  if (!bundle) return require(name);
  opened[bundle] ??= open(bundle);
  return opened[bundle][name]?.();
}

function open(bundle: string): Modules {
  const cache = join(userCache(process.env), "code", [bundle, process.version, process.arch, command].join("-"));
  const define = runCached(join(__dirname, `${bundle}.js`), cache) as (load: unknown, folder: string) => Modules;
  return define(requireBundled, __dirname);
}

(load(isMainThread ? "./cli/main.ts" : "./infra/temporal/workflow-thread.ts") as { main(): void }).main();
