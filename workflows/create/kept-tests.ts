import type { CheckResult } from "../../schemas/check-result.ts";
import { harmToMergedTests } from "../batch/kept-tests.ts";
import { mainLine } from "../build/lines.ts";
import { repairUntilPassing } from "../build/repairs.ts";
import type { Run } from "../run.ts";
import { environmentWith } from "./progress.ts";

export function harmToTests(run: Run): Promise<CheckResult[]> {
  return harmToMergedTests(run, { ...run.context, environment: environmentWith(run, []) });
}

export function restoreTests(run: Run): Promise<void> {
  return repairUntilPassing(run, mainLine(run), run.state.settings.limits.repairs, () => harmToTests(run));
}
