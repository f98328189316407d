import { mainLine } from "../build/lines.ts";
import { readChange } from "../review/change.ts";
import { owedReviews } from "../review/guard.ts";
import { TOPICS } from "../review/ledger.ts";
import { rolesOf } from "../review/roles.ts";
import { progressOf, reviewersOf, reviewUntilSettled, setProgress } from "../review/rounds.ts";
import type { Run, StageOutcome } from "../run.ts";
import { passChecks } from "./verify.ts";

export async function review(run: Run): Promise<StageOutcome> {
  if (run.state.review && !run.state.review.verdict) return readChange(run).then(() => undefined);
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
