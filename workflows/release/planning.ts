import { RunFailure } from "../../schemas/failure.ts";
import { SEVERITIES } from "../../schemas/finding-rules.ts";
import { configOf, orderOf, RELEASE_DEFAULTS } from "../../schemas/release-rules.ts";
import { approvalText } from "../../schemas/release-wording.ts";
import { bullets, paragraphs } from "../../schemas/text.ts";
import type { Run } from "../run.ts";
import { releaseOf, unitOf, updateRelease, updateUnit, variablesFor } from "./progress.ts";

export async function setUp(run: Run): Promise<void> {
  if (!run.state.environment) run.update({ environment: (await run.steps.prepare(run.context)).environment });
}

/** Starts from nothing, so that a resume after a rollback takes no unit for applied and no approval for given. */
export async function planRelease(run: Run): Promise<void> {
  run.update({ release: undefined, approved: [] });
  run.update({ release: await run.steps.admitRelease(run.context) });
  await setUp(run);
  const { shown } = orderOf(run.state);
  for (const { name } of releaseOf(run).units) {
    run.assertGoing();
    updateUnit(run, name, { plan: await run.steps.planUnit(run.context, name, variablesFor(run, name)) });
  }
  const changed = shown && releaseOf(run).units.find(({ name, plan }) => plan?.digest !== shown.plans[name]);
  if (changed) {
    const text = `The plan of ${changed.name} is not the one that the dry run ${shown.run} showed.`;
    throw new RunFailure(
      "deployment",
      `${text} Nothing was applied. See the new one with --dry-run, and release again.`,
    );
  }
  await verify(run);
  updateRelease(run, { status: "planned" });
}

/** A person may take days, so the plans are made again before the first unit is touched. */
export async function approveRelease(run: Run): Promise<void> {
  const isAsked = !run.state.settings.yes;
  await run.person.obtain(["release"], approvalText(run.state, releaseOf(run)));
  for (const { name } of isAsked ? releaseOf(run).units.slice(1) : []) {
    const change = await changeOfPlan(run, name);
    if (change) throw new RunFailure("deployment", paragraphs(change, "Nothing was applied."));
  }
  run.assertGoing();
}

/** Says so if a unit's plan is no longer the one that was approved. */
export async function changeOfPlan(run: Run, name: string): Promise<string | undefined> {
  const { digest, text } = await run.steps.planUnit(run.context, name, variablesFor(run, name));
  if (digest === unitOf(run, name).plan?.digest) return undefined;
  return paragraphs(`The plan of ${name} has changed since it was approved.`, `It is now:\n${text.trimEnd()}`);
}

async function verify(run: Run): Promise<void> {
  const { verifier } = configOf(run.state);
  if (!verifier) return;
  const findings = await run.steps.verifyPlans(run.context, verifier.run, releaseOf(run));
  updateRelease(run, { findings });
  const least = SEVERITIES.indexOf(verifier.blockAt ?? RELEASE_DEFAULTS.blockAt);
  const grave = findings.filter(({ severity }) => SEVERITIES.indexOf(severity) >= least);
  const lines = grave.map(({ severity, title }) => `${severity}: ${title}`);
  if (grave.length) throw new RunFailure("policy", bullets("The verifier blocks the release.", lines));
}
