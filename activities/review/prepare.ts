import { riskOf } from "../../infra/policy/risk.ts";
import { chooseEnvironment } from "../../infra/project/choose.ts";
import { SetupFailure } from "../../infra/workspace/setup.ts";
import type { Environment } from "../../schemas/environment.ts";
import type { Survey } from "../../schemas/work.ts";
import { readDiff } from "../checks/diff/read-diff.ts";
import { surveyOf } from "../checks/examine.ts";
import { trySetup } from "../environment.ts";
import type { Step } from "../step.ts";

/** The environment for agents that only read. They have set-up's result if that can be had, and no check is run. */
export async function prepareReading(step: Step, maySetUp: boolean): Promise<Environment> {
  const { run, bus, worker } = step;
  const site = await step.site();
  const { environment } = await chooseEnvironment(
    await site.repository.tree(run.base),
    run,
    worker.home.env,
    bus.memos,
  );
  const without = async (why: string): Promise<Environment> => {
    await step.notice(`The reviewers work without the dependencies, because ${why}.`);
    return { ...environment, setup: null };
  };
  if (site.sandbox.kind === "none")
    await step.notice('Nothing is sandboxed, because config.yaml says "sandbox: none".');
  if (!environment.setup) return environment;
  if (!maySetUp) return without("the change comes from a fork");
  try {
    await trySetup(step, environment);
    return environment;
  } catch (error) {
    if (!(error instanceof SetupFailure)) throw error;
    return without(`set-up failed: ${error.message}`);
  }
}

/** What the change's paths call for, found without running a check. */
export async function surveyChange(step: Step): Promise<Survey> {
  const { settings, repository } = step.run;
  const diff = await readDiff(step);
  return surveyOf(step, diff, riskOf(diff.touched, settings.policy, repository.dir));
}
