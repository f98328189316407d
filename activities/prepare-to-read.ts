import { chooseEnvironment } from "../infra/project/choose.ts";
import { maskSecrets } from "../infra/secrets/secrets.ts";
import { SetupFailure } from "../infra/workspace/setup.ts";
import type { Environment } from "../schemas/environment.ts";
import { trySetup } from "./environment.ts";
import type { Step } from "./step.ts";

/** For agents that only read. They can do without set-up, so one that fails is an answer, and no check is tried. */
export async function prepareToRead(step: Step): Promise<{ environment: Environment } | { failure: string }> {
  const { run, bus, worker } = step;
  const { repository, sandbox } = await step.site();
  if (sandbox.kind === "none") await step.notice('Nothing is sandboxed, because config.yaml says "sandbox: none".');
  const tree = await repository.tree(run.base);
  const { environment } = await chooseEnvironment(tree, run, worker.home.env, bus.memos);
  try {
    if (environment.setup) await trySetup(step, environment);
    return { environment };
  } catch (error) {
    if (!(error instanceof SetupFailure)) throw error;
    return { failure: await maskSecrets(error.message) };
  }
}
