import { riskOf } from "../../infra/policy/risk.ts";
import type { Survey } from "../../schemas/work.ts";
import { readDiff } from "../checks/diff/read-diff.ts";
import { surveyOf } from "../checks/examine.ts";
import type { Step } from "../step.ts";

/** What the change's paths call for, found without running a check. */
export async function surveyChange(step: Step): Promise<Survey> {
  const { settings, repository } = step.run;
  const diff = await readDiff(step);
  return surveyOf(step, diff, riskOf(diff.touched, settings.policy, repository.dir));
}
