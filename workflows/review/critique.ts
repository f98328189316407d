import { meanOf } from "../../schemas/figures.ts";
import { afterReview, isBlocking } from "../../schemas/finding-rules.ts";
import { isSensitive } from "../../schemas/plan-rules.ts";
import type { Plan } from "../../schemas/results/plan.ts";
import type { HandedIn } from "../../schemas/role-results.ts";
import { consult } from "../assignments.ts";
import { together } from "../failure.ts";
import type { Run } from "../run.ts";
import { claimAll, idsOf, openIn, setFindings, TOPICS } from "./ledger.ts";
import { progressOf, setProgress } from "./rounds.ts";

const PASSING_MEAN = 3;
const FILES_WORTH_REDUCING = 3;

/** Has the critics read a plan, side by side. Returns why it goes back, if it does. */
export async function critique(run: Run, { agent, ref, result }: HandedIn<"plan">): Promise<string | undefined> {
  if (result.components.length === 0) return "Your questions are answered, and the plan still has no components.";
  const round = run.state.agents[agent]?.round ?? 0;
  const last = progressOf(run, TOPICS.plan);
  const open = openIn(run, TOPICS.plan);
  if (last.round !== round) claimAll(run, open, last.commit !== ref, "The architect has submitted the plan again.");

  const brief = { kind: "critique", plan: ref, findings: idsOf(open) } as const;
  const reads = criticsOf(run, result).map((role) =>
    consult<"critique" | "findings">(run, { role, key: `plan/${round}`, brief }),
  );
  const reports = await together(reads);
  if (last.round !== round) setFindings(run, afterReview(run.state.findings, TOPICS.plan, reports));
  setProgress(run, TOPICS.plan, { round, commit: ref });

  const [scored] = reports.flatMap((report) => ("scores" in report.result ? report.result : []));
  if (scored && meanOf(Object.values(scored.scores)) < PASSING_MEAN) {
    const scores = Object.entries(scored.scores).map(([name, score]) => `${name} ${score}`);
    return `The critic's mean score is under ${PASSING_MEAN} of 5: ${scores.join(", ")}.`;
  }
  return openIn(run, TOPICS.plan).some(isBlocking) ? "Its critics have blocking findings." : undefined;
}

function criticsOf({ pipeline, state }: Run, plan: Plan): string[] {
  const files = new Set(plan.components.flatMap((component) => component.files));
  const critics = [
    "plan-critic",
    ...(pipeline.thorough && isSensitive(plan) ? ["threat-reviewer"] : []),
    ...(pipeline.thorough && files.size >= FILES_WORTH_REDUCING ? ["reduction-reviewer"] : []),
  ];
  return critics.filter((role) => !state.settings.skip.includes(role));
}
