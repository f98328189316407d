import { History } from "../agents/history.ts";
import { chooseEnvironment, environmentKey } from "../infra/project/choose.ts";
import { ensureSetup, openSetUp, SetupFailure } from "../infra/workspace/setup.ts";
import type { Environment } from "../schemas/environment.ts";
import { lostJournal, RunFailure } from "../schemas/failure.ts";
import { BUILT_IN_CHECKS } from "../schemas/project-config.ts";
import { EnvironmentResult } from "../schemas/results/environment.ts";
import { paragraphs } from "../schemas/text.ts";
import { excerpt } from "./checks/output/excerpt.ts";
import type { Step } from "./step.ts";

/** Finds how to set up and check the base. Unless that is a guess still to be tried, it sees that set-up works. */
export async function prepare(step: Step): Promise<{ environment: Environment; isGuess: boolean }> {
  const { run, bus, worker } = step;
  const site = await step.site();
  // A daemon starts from the tip of the base branch. For any other run, the client has looked at its clone.
  if (run.settings.daemon) await site.store?.trust(run.base);
  const chosen = await chooseEnvironment(await site.repository.tree(run.base), run, worker.home.env, bus.memos);
  const { environment } = chosen;
  if (site.sandbox.kind === "none")
    await step.notice('Nothing is sandboxed, because config.yaml says "sandbox: none".');
  if (environment.checks.length === 0) await step.notice("No checks were found, so the result will NOT be verified.");
  if (chosen.isGuess) return chosen;

  try {
    await trySetup(step, environment);
    return chosen;
  } catch (error) {
    if (!(error instanceof SetupFailure)) throw error;
    // What worked once and does not now is a guess again.
    if (environment.source !== "configured") return { environment, isGuess: true };
    throw failedSetup(error);
  }
}

/** Throws `SetupFailure` unless set-up works on the base. */
export async function trySetup(step: Step, environment: Environment): Promise<void> {
  const [site, setup, { base }] = [await step.site(), step.setupFor(environment.setup), step.run];
  if (site.sandbox.relocates) await ensureSetup(site, setup, base);
  else await (await openSetUp(site, setup, base, base)).close();
}

export function failedSetup({ message, output }: SetupFailure): RunFailure {
  const fix = 'Mend "setup" in waggle.yaml and start again. If the cause was elsewhere, mend that and resume the run.';
  return new RunFailure("setup", paragraphs(`Set-up failed: ${message}.`, excerpt(output, 1500).trim(), fix));
}

export async function readProposal({ bus, run }: Step, agent: string): Promise<Environment> {
  const { submitted } = await History.read(bus.journal(run.id, agent));
  if (submitted === undefined) throw lostJournal(agent);
  const { setup, checks } = EnvironmentResult.parse(submitted);
  const taken = [...BUILT_IN_CHECKS];
  const named = checks.map(({ name, run }, index) => {
    taken.push(taken.includes(name) ? `${name}-${index + 1}` : name);
    return { name: taken.at(-1) ?? name, run };
  });
  return { setup: setup.trim() || null, checks: named, source: "agent" };
}

export async function rememberEnvironment(step: Step): Promise<void> {
  const { run, bus, worker } = step;
  const tree = await (await step.repository()).tree(run.base);
  if (run.environment)
    await bus.memos.put(await environmentKey(tree, run.repository, worker.home.env), run.environment);
}
