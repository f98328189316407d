import { chooseEnvironment } from "../infra/project/choose.ts";
import { maskSecrets } from "../infra/secrets/secrets.ts";
import { openSetUp, SetupFailure } from "../infra/workspace/setup.ts";
import type { Environment } from "../schemas/environment.ts";
import type { Step } from "./step.ts";

/** For agents that only read. They can do without set-up, so one that fails is an answer, and no check is tried. */
export async function prepareToRead(step: Step): Promise<{ environment: Environment } | { failure: string }> {
  const { run, bus, worker } = step;
  const tree = await (await step.repository()).tree(run.base);
  const { environment } = await chooseEnvironment(tree, run, worker.home.env, bus.memos);
  try {
    if (environment.setup)
      await (await openSetUp(await step.site(), step.setupFor(environment.setup), run.base, run.base)).close();
    return { environment };
  } catch (error) {
    if (!(error instanceof SetupFailure)) throw error;
    return { failure: await maskSecrets(error.message) };
  }
}
