import { History } from "../agents/history.ts";
import { chooseEnvironment, environmentKey } from "../infra/project/choose.ts";
import { ensureSetup, openSetUp, SetupFailure } from "../infra/workspace/setup.ts";
import type { Environment } from "../schemas/environment.ts";
import { lostJournal, RunFailure } from "../schemas/failure.ts";
import { BUILT_IN_CHECKS } from "../schemas/project-config.ts";
import { EnvironmentResult } from "../schemas/results/environment.ts";
import { paragraphs } from "../schemas/text.ts";
import { scannerOf } from "./checks/examiner.ts";
import { excerpt } from "./checks/output/excerpt.ts";
import type { Step } from "./step.ts";

const EXCERPT_CHARS = 1500;
const MEND_SETUP =
  'Mend "setup" in waggle.yaml and start again. If the cause was elsewhere, mend that and resume the run.';

/** Finds how to set up and check the base. Unless that is a guess still to be tried, it sees that set-up works. */
export async function prepare(step: Step): Promise<{ environment: Environment; isGuess: boolean }> {
  const { run } = step;
  const site = await step.site();
  // A daemon starts from the tip of the base branch. For any other run, the client has looked at its clone.
  if (run.settings.daemon) await site.store?.trust(run.base);
  const chosen = await environmentAt(step, run.base);
  const { environment } = chosen;
  await warnIfUnsandboxed(step);
  if (environment.checks.length === 0) await step.notice("No checks were found, so the result will NOT be verified.");
  if (chosen.isGuess) return chosen;

  try {
    await trySetup(step, environment);
    return chosen;
  } catch (error) {
    if (!(error instanceof SetupFailure)) throw error;
    // What worked once and does not now is a guess again.
    if (environment.source !== "configured") return { environment, isGuess: true };
    throw await failedSetup(step, error);
  }
}

/** For agents that only read. They can do without set-up, so one that fails is an answer, and no check is tried. */
export async function prepareToRead(step: Step): Promise<{ environment: Environment } | { failure: string }> {
  await warnIfUnsandboxed(step);
  const { environment } = await environmentAt(step, step.run.base);
  try {
    if (environment.setup) await trySetup(step, environment);
    return { environment };
  } catch (error) {
    if (!(error instanceof SetupFailure)) throw error;
    return { failure: await scannerOf(step).mask(error.message) };
  }
}

export async function environmentAt(step: Step, commit: string): ReturnType<typeof chooseEnvironment> {
  const { run, bus, worker } = step;
  return chooseEnvironment(await (await step.repository()).tree(commit), run, worker.home.env, bus.memos);
}

async function warnIfUnsandboxed(step: Step): Promise<void> {
  if ((await step.worker.sandbox(step.config)).kind === "none")
    await step.notice('Nothing is sandboxed, because config.yaml says "sandbox: none".');
}

/** Throws `SetupFailure` unless set-up works on the base. */
async function trySetup(step: Step, environment: Environment): Promise<void> {
  const [site, setup, { base }] = [await step.site(), step.setupFor(environment.setup), step.run];
  if (site.sandbox.relocates) await ensureSetup(site, setup, base);
  else await (await openSetUp(site, setup, base, base)).close();
}

/** The output is masked before it is cut, as half a secret would not be found. */
export async function failedSetup(
  step: Step,
  { message, output }: SetupFailure,
  fix = MEND_SETUP,
): Promise<RunFailure> {
  const { mask } = scannerOf(step);
  const shown = excerpt(await mask(output), EXCERPT_CHARS).trim();
  return new RunFailure("setup", paragraphs(`Set-up failed: ${await mask(message)}.`, shown, fix));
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
