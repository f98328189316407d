import type { Command } from "commander";
import { command, LATEST_RUN, withPool } from "../define.ts";

const cache = () => import("../commands/cache.ts");

export function addCache(program: Command): void {
  const group = command(program, "cache", "Explain and fill the cache of set-up", "cache inspect", { reports: false });
  command(group, "inspect", "Explain each hit and miss of a run", "cache inspect fix-the")
    .argument("[run]", LATEST_RUN)
    .action(async (run, options) => (await cache()).inspect(run, options));
  command(group, "plan", "Say what changes to some paths would invalidate", "cache plan package.json src")
    .argument("<paths...>", "files or folders, which need not exist yet")
    .action(async (paths, options) => (await cache()).plan(paths, options));
  withPool(command(group, "warm", "Run set-up, and store its result for every worker", "cache warm --base origin/main"))
    .option("--base <ref>", "the commit to set up (default: HEAD)")
    .option("--trust", "vouch for a commit that is not on the default branch")
    .action(async (options) => (await cache()).warm(options));
}
