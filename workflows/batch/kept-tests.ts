import { stemmed } from "../../schemas/batch/rules.ts";
import type { CheckResult } from "../../schemas/check-result.ts";
import { blocking } from "../../schemas/check-rules.ts";
import type { Run } from "../run.ts";

/** A batch's base lacks its tasks' tests, so its own checks cannot see that an agent has since weakened one. */
export async function harmToMergedTests(run: Run, given: Run["context"]): Promise<CheckResult[]> {
  const { pinned } = run.state;
  if (!pinned || pinned === given.head || pinned === given.base) return [];
  const context = { ...given, repository: stemmed(given), base: pinned };
  const before = await run.steps.checkBase(context);
  const options = { of: "against the tasks' tests", isPart: true, isQuiet: true };
  const { checks } = await run.steps.checkHead(context, before.checks, options);
  return blocking(checks).filter(({ name }) => name === "integrity");
}
