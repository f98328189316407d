import { mainLine } from "../build/lines.ts";
import { owedReviews } from "../review/guard.ts";
import { TOPICS } from "../review/ledger.ts";
import { progressOf, reviewersOf, reviewUntilSettled, setProgress } from "../review/rounds.ts";
import type { Run, StageOutcome } from "../run.ts";
import { passChecks } from "./verify.ts";

export async function review(run: Run): Promise<StageOutcome> {
  if (rolesOf(run).length === 0) return { skipped: "Every reviewer was dropped." };
  if (owedReviews(run).length && progressOf(run, TOPICS.change).commit === run.state.head)
    setProgress(run, TOPICS.change, { commit: null });
  await reviewUntilSettled(run, {
    name: TOPICS.change,
    line: mainLine(run),
    mostMendings: run.state.settings.limits.reviewRounds,
    check: () => passChecks(run),
    read: reviewersOf(run, () => rolesOf(run)),
  });
  return undefined;
}

/** The pipeline's reviewers, those that the changed paths call in, and those that the policy demands. */
function rolesOf({ state, pipeline }: Run): string[] {
  const calledIn = pipeline.callsReviewers === false ? [] : (state.survey?.reviewers ?? []);
  const demanded = state.survey?.risk?.reviewers ?? [];
  return [
    ...new Set([...state.reviewers, ...calledIn.filter((role) => !state.settings.skip.includes(role)), ...demanded]),
  ];
}
