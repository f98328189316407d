import { isBlocking } from "../../schemas/finding-rules.ts";
import { mainLine } from "../build/lines.ts";
import { attestEnd } from "../evidence.ts";
import type { Run } from "../run.ts";
import { assessmentOf, endReading, enteredByRank, updateAssessment } from "./assessment.ts";
import { passGuard } from "./guard.ts";
import { withInterfaceGate } from "./interface-gate.ts";
import { openIn, setFindings, TOPICS } from "./ledger.ts";
import { rolesOf } from "./roles.ts";
import { reviewersOf, reviewUntilSettled, setProgress, type Topic } from "./rounds.ts";

/** Has the reviewers read someone's change, once. */
export async function readChange(run: Run): Promise<void> {
  if (!run.state.survey) run.update({ survey: await run.steps.surveyChange(run.context) });
  run.update({ reviewers: rolesOf(run) });
  const topic = topicOf(run);
  const reports = await topic.read(topic);
  setFindings(run, withInterfaceGate(run, topic, enteredByRank(run, topic.name, reports), reports));
  setProgress(run, topic.name, { commit: run.state.head });
  // The run's last statement will be about its fixes, which would leave this commit free to verify.
  if (assessmentOf(run).fix && run.state.findings.some(isBlocking))
    await attestEnd(run, { code: "review", message: "Verdict: block." });
  endReading(run);
  if (assessmentOf(run).fix && openIn(run, topic.name).length > 0) startFromHead(run);
}

export async function post(run: Run): Promise<void> {
  updateAssessment(run, { posted: await run.steps.postReview(run.context, assessmentOf(run), run.state.findings) });
}

export async function mend(run: Run): Promise<void> {
  await reviewUntilSettled(run, topicOf(run));
}

/** Until a fixer has changed something, as when it only rebuts, there is nothing of this run's to check. */
function topicOf(run: Run): Topic {
  return {
    name: TOPICS.change,
    line: mainLine(run),
    mostMendings: run.state.settings.limits.reviewRounds,
    check: async () => (run.state.head === run.state.base ? undefined : passGuard(run)),
    read: reviewersOf(run, () => rolesOf(run)),
  };
}

/** The run's own change is the fixes. So the person's commits are never rewritten, nor held against a fixer. */
function startFromHead(run: Run): void {
  const { id, repository, base, head } = run.state;
  run.update({ repository: { ...repository, stem: { run: id, root: base } }, work: null, survey: null });
  run.rebase(head);
}
