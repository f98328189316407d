import { findSetup, SetupFailure } from "../../infra/workspace/setup.ts";
import { LEFT_NOTHING } from "../../infra/workspace/sharing.ts";
import { RunFailure } from "../../schemas/failure.ts";
import { environmentAt, failedSetup } from "../environment.ts";
import type { Step } from "../step.ts";

export const CACHE_STEPS = { warmCache };

/** Sees that the store holds the base's set-up. Returns why there was nothing to store, if so. */
async function warmCache(step: Step): Promise<string | null> {
  const { run, worker } = step;
  const site = await step.site();
  const { environment } = await environmentAt(step, run.base);
  if (!environment.setup) return "This repository has no set-up, so there is nothing to cache.";
  if (!site.sandbox.relocates)
    throw new RunFailure("setup", "Set-up is cached only under bubblewrap, which this worker does not use.");
  const { sharing } = await findSetup(site, step.setupFor(environment.setup), run.base).catch(async (error) => {
    throw error instanceof SetupFailure ? await failedSetup(step, error) : error;
  });
  const shared = await sharing;
  if (shared?.outcome !== "withheld") return null;
  if (shared.why === LEFT_NOTHING) return "Set-up left nothing, so there is nothing to cache.";
  throw new RunFailure(
    "setup",
    `Set-up's result is on ${worker.id}, but cannot be shared: ${shared.why}. See docs/caches.md.`,
  );
}
