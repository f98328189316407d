#!/usr/bin/env node
// The entry of the command, and of a worker's thread for workflows. All other code is in bundles, which V8 would take
// longer to compile than most commands take to run. See scripts/bundles.js.
import { join } from "node:path";
import { isMainThread } from "node:worker_threads";
import { bundleLoader } from "../infra/system/bundles.ts";
import { runCached } from "../infra/system/code-cache.ts";
import { userCache } from "../infra/system/user-folders.ts";

/** Each command has its own cache, which holds only the code that it runs. */
const command = /^[a-z]{1,12}$/.exec(process.argv[2] ?? "")?.[0] ?? "other";

const load = bundleLoader((file, bundle) =>
  runCached(file, join(userCache(process.env), "code", [bundle, process.version, process.arch, command].join("-"))),
);

(load(isMainThread ? "./cli/main.ts" : "./infra/temporal/workflow-thread.ts") as { main(): void }).main();
