#!/usr/bin/env node
// The entry of the command, and of a worker's thread for workflows. All other code is in bundles, which V8 would take
// longer to compile than most commands take to run. See scripts/bundles.js.
import { join } from "node:path";
import { isMainThread } from "node:worker_threads";
import { bundleLoader, hasBundled } from "../infra/system/bundles.ts";
import { runCached } from "../infra/system/code-cache.ts";
import { userCache } from "../infra/system/user-folders.ts";

/** Each command has its own cache, which holds only the code that it runs. A few have their own bundle too. */
const word = process.argv[2] ?? "help";
const command = /^(--help|-h|--version|-V)$/.test(word) ? "help" : (/^[a-z]{1,12}$/.exec(word)?.[0] ?? "other");
const entry = hasBundled(`./cli/main.ts?${command}`) ? `./cli/main.ts?${command}` : "./cli/main.ts";

const load = bundleLoader((file, bundle) =>
  runCached(file, join(userCache(process.env), "code", [bundle, process.version, process.arch, command].join("-"))),
);

(load(isMainThread ? entry : "./infra/temporal/workflow-thread.ts") as { main(): void }).main();
