import { mainLine } from "../build/lines.ts";
import { TOPICS } from "../review/ledger.ts";
import { reviewersOf, reviewUntilSettled } from "../review/rounds.ts";
import type { Run, StageOutcome } from "../run.ts";
import { passChecks } from "./verify.ts";

export async function review(run: Run): Promise<StageOutcome> {
  if (rolesOf(run).length === 0) return { skipped: "Every reviewer was dropped." };
  await reviewUntilSettled(run, {
    name: TOPICS.change,
    line: mainLine(run),
    mostMendings: run.state.settings.limits.reviewRounds,
    check: () => passChecks(run),
    read: reviewersOf(run, () => rolesOf(run)),
  });
  return undefined;
}

/** The pipeline's reviewers, and those that the changed paths call in. */
function rolesOf({ state, pipeline }: Run): string[] {
  const calledIn = pipeline.callsReviewers === false ? [] : (state.survey?.reviewers ?? []);
  return [...new Set([...state.reviewers, ...calledIn.filter((role) => !state.settings.skip.includes(role))])];
}
