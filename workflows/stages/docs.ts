import { mainLine } from "../build/lines.ts";
import { openIn, TOPICS } from "../review/ledger.ts";
import { reviewersOf, reviewUntilSettled, setProgress } from "../review/rounds.ts";
import { document } from "../review/routing.ts";
import type { Run, StageOutcome } from "../run.ts";
import { passChecks } from "./verify.ts";

export async function docs(run: Run): Promise<StageOutcome> {
  const { reviews, survey, plan, settings } = run.state;
  const line = mainLine(run);
  if (!reviews[TOPICS.docs]) {
    const findings = openIn(run, TOPICS.docs);
    const isNeeded = survey?.isPublic || plan?.changesDocs || findings.length > 0 || settings.with.includes("docs");
    if (!isNeeded) return { skipped: "The public surface has not changed." };
    await document(run, line, findings);
    setProgress(run, TOPICS.docs, {});
  }
  await reviewUntilSettled(run, {
    name: TOPICS.docs,
    line,
    mostMendings: settings.limits.reviewRounds,
    check: () => passChecks(run),
    read: reviewersOf(run, () => ["docs-reviewer"].filter((role) => !settings.skip.includes(role))),
  });
  return undefined;
}
