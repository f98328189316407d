import { CancellationScope, condition } from "@temporalio/workflow";
import { RunFailure } from "../../schemas/failure.ts";
import type { Fault, Release } from "../../schemas/release.ts";
import { configOf, hasTouched, noPauseLine, orderOf, unitNamed } from "../../schemas/release-rules.ts";
import { paragraphs } from "../../schemas/text.ts";
import { failureOf, reasonOf } from "../failure.ts";
import type { Run } from "../run.ts";
import { approveRelease, planRelease } from "./planning.ts";
import { Breach, releaseOf, updateRelease, variablesFor } from "./progress.ts";
import { rollBack, signOff } from "./rollback.ts";
import { rollOut } from "./rollout.ts";

const ROLLING_OUT: Release["status"][] = ["deploying", "monitoring"];
const ROLLING_BACK: Release["status"][] = ["rolling-back", "rollback-failed"];
const MIDWAY: Release["status"][] = [...ROLLING_OUT, ...ROLLING_BACK, "promoting", "live"];

/**
 * All of a release is one stage, which goes on from wherever `state.release` says. Once a unit is touched, it ends
 * with every unit live or with a rollback.
 */
export async function deploy(run: Run): Promise<void> {
  if (orderOf(run.state).isDryRun) return planRelease(run);
  const hasStatus = (statuses: Release["status"][]): boolean => statuses.some((it) => it === run.state.release?.status);
  // A claim holds only for a run that is stored as open.
  await run.saved();
  if (hasStatus(MIDWAY)) await uncancellable(() => run.steps.claimTarget(run.context, true));
  else {
    await run.steps.claimTarget(run.context, false);
    await planRelease(run);
    await approveRelease(run);
    updateRelease(run, { status: "deploying" });
  }
  void uncancellable(() => declinePauses(run));
  if (hasStatus(ROLLING_OUT)) await rollOut(run).catch((error) => noteFailure(run, error));
  await uncancellable(() => (hasStatus(ROLLING_BACK) ? rollBack(run) : conclude(run)));
}

function uncancellable<T>(work: () => Promise<T>): Promise<T> {
  return CancellationScope.nonCancellable(work);
}

/** A paused run has no workflow, so nothing would watch its canary or roll it back. */
async function declinePauses(run: Run): Promise<void> {
  for (;;) {
    await condition(() => run.state.isPausing);
    run.update({ isPausing: false }, { type: "notice", text: noPauseLine(run.state.id) });
  }
}

/** Whatever stops a rollout is a reason to roll back: an SLO that could not be judged has not been met. */
function noteFailure(run: Run, error: unknown): void {
  const reason = error instanceof Breach ? { code: "deployment" as const, message: error.message } : reasonOf(error);
  if (!hasTouched(releaseOf(run))) {
    updateRelease(run, { status: "planned" });
    throw new RunFailure(reason.code, paragraphs(reason.message, "Nothing was applied."));
  }
  const cause = reason.code === "cancelled" ? "cancelled" : "error";
  const fault: Fault = error instanceof Breach ? error.fault : { cause, text: reason.message, files: {} };
  const failure = { ...fault, at: new Date().toISOString() };
  updateRelease(run, { status: "rolling-back", failure }, `${fault.text.split("\n")[0]} Rolling back.`);
}

/** An old version may be half gone when `promote` fails, so there is no way back: a resume tries it again. */
async function conclude(run: Run): Promise<void> {
  const { environment } = releaseOf(run);
  const unpromoted = await failureOf(promote(run));
  await run.steps.recordLive(run.context, releaseOf(run));
  const text = `${run.state.head.slice(0, 7)} is live in ${environment}.`;
  if (!unpromoted) updateRelease(run, { status: "live" });
  await signOff(run, "succeeded", text);
  if (unpromoted)
    throw new RunFailure("deployment", paragraphs(unpromoted.message, `${text} A resume promotes it again.`));
}

async function promote(run: Run): Promise<void> {
  for (const { name } of releaseOf(run).units) {
    if (!unitNamed(configOf(run.state), name).promote) continue;
    const fault = await run.steps.operateUnit(run.context, name, "promote", variablesFor(run, name));
    if (fault) throw new RunFailure("deployment", fault.text);
  }
}
