import type { Finding } from "../../schemas/finding.ts";
import { afterReview } from "../../schemas/finding-rules.ts";
import { ranked, verdictOn } from "../../schemas/review/rules.ts";
import type { Assessment } from "../../schemas/review/state.ts";
import type { HandedIn } from "../../schemas/role-results.ts";
import type { Run } from "../run.ts";
import { openIn, TOPICS } from "./ledger.ts";

const FIXING_STAGES = ["intake", "mend", "remedy"];

export function assessmentOf({ state }: Run): Assessment {
  return state.review as Assessment;
}

export function updateAssessment(run: Run, change: Partial<Assessment>): void {
  run.update({ review: { ...assessmentOf(run), ...change } });
}

/** The ledger after these reports. The new findings get their ids in the order of their rank. */
export function enteredByRank({ state }: Run, topic: string, reports: HandedIn<"findings">[]): Finding[] {
  const known = state.findings.length;
  const effortOf = ({ sources: [first] }: Finding): Finding["effort"] =>
    first && reports.find(({ ref }) => ref === first.ref)?.result.findings[first.index]?.effort;
  const all = afterReview(state.findings, topic, reports);
  const fresh = ranked(all.slice(known).map((finding) => ({ ...finding, effort: effortOf(finding) })));
  return [...all.slice(0, known), ...fresh.map((finding, index) => ({ ...finding, id: `F${known + index + 1}` }))];
}

/** Gives the verdict on what was handed in. With nothing to fix, nothing is set up or checked. */
export function endReading(run: Run): void {
  const { findings, stages, head } = run.state;
  updateAssessment(run, { commit: head, verdict: verdictOn(findings) });
  if (!assessmentOf(run).fix || openIn(run, TOPICS.change).length + openIn(run, TOPICS.audit).length > 0) return;
  run.update({ environment: null });
  for (const { name } of stages.filter(({ name }) => FIXING_STAGES.includes(name)))
    run.markStage({ name, status: "skipped", reason: "There is nothing to fix." });
}
