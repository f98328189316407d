import { stemmed } from "../../schemas/batch/rules.ts";
import type { CheckResult } from "../../schemas/check-result.ts";
import { blocking } from "../../schemas/check-rules.ts";
import { mainLine } from "../build/lines.ts";
import { repairUntilPassing } from "../build/repairs.ts";
import type { Run } from "../run.ts";
import { environmentWith } from "./progress.ts";

/** The run's base lacks the features' tests, so its own checks cannot see that an agent has since weakened one. */
export async function harmToTests(run: Run): Promise<CheckResult[]> {
  const { head, pinned, base } = run.state;
  if (!pinned || pinned === head || pinned === base) return [];
  const environment = environmentWith(run, []);
  const context = { ...run.context, repository: stemmed(run.context), base: pinned, environment };
  const before = await run.steps.checkBase(context);
  const options = { of: "against the features' tests", isPart: true, isQuiet: true };
  const { checks } = await run.steps.checkHead(context, before.checks, options);
  return blocking(checks).filter(({ name }) => name === "integrity");
}

export function restoreTests(run: Run): Promise<void> {
  return repairUntilPassing(run, mainLine(run), run.state.settings.limits.repairs, () => harmToTests(run));
}
