import type { Run, StageOutcome } from "../run.ts";

export async function warm(run: Run): Promise<StageOutcome> {
  const skipped = await run.steps.warmCache(run.context);
  return skipped ? { skipped } : undefined;
}
