import type { Finding, ReviewProgress } from "../../schemas/finding.ts";
import { afterReview, entered } from "../../schemas/finding-rules.ts";
import { pagesOf, UI_REVIEWER } from "../../schemas/interface-rules.ts";
import type { HandedIn } from "../../schemas/role-results.ts";
import { consult } from "../assignments.ts";
import { agentFor, type Line } from "../build/lines.ts";
import { together } from "../failure.ts";
import type { Run } from "../run.ts";
import { withInterfaceGate } from "./interface-gate.ts";
import { amend, closeFindings, idsOf, openIn, setFindings } from "./ledger.ts";
import { mend, settleScope } from "./routing.ts";

/** One thing that is reviewed and mended in rounds: the change, its docs, its validation or a component. */
export interface Topic {
  name: string;
  line: Line;
  mostMendings: number;
  /** Returns once the checks pass on the line's head. */
  check(): Promise<void>;
  read(topic: Topic): Promise<HandedIn<"findings">[]>;
}

/** Ends when nothing is open, the rounds are spent, or the work has gone back to be planned. */
export async function reviewUntilSettled(run: Run, topic: Topic): Promise<void> {
  for (;;) {
    if (!progressOf(run, topic.name).isMending) await review(run, topic);
    const hasNewWord = await settleScope(run, topic);
    if (openIn(run, topic.name).length === 0) return setProgress(run, topic.name, { isMending: false });
    const mendings = run.mendings.get(topic.name) ?? 0;
    if (mendings >= topic.mostMendings && !hasNewWord) break;
    run.mendings.set(topic.name, mendings + 1);
    const { round, isMending } = progressOf(run, topic.name);
    if (!isMending) setProgress(run, topic.name, { round: round + 1, isMending: true });
    const outcome = await mend(run, topic, progressOf(run, topic.name));
    setProgress(run, topic.name, { isMending: false });
    if (outcome === "replanning") return;
  }
  closeFindings(run, (finding) => finding.topic === topic.name, "The rounds of review were spent.");
}

/** Reviewers read the same commit side by side. If only rebuttals are new, only those who were rebutted read them. */
export function reviewersOf(run: Run, roles: () => string[]): Topic["read"] {
  return ({ name, line }) => {
    const { head } = line.current();
    const { round, commit } = progressOf(run, name);
    const all = roles().map((role) => ({ role, agent: line.part ? agentFor(run, role, line.part) : role }));
    const claimed = openIn(run, name).filter(({ claim }) => claim);
    const isFrom = ({ sources }: Finding, agent: string): boolean => sources.some((source) => source.agent === agent);
    const toWeigh = (agent: string): Finding[] =>
      claimed.filter((finding) => isFrom(finding, agent) || !all.some((other) => isFrom(finding, other.agent)));
    const checks = run.state.checks
      .filter((check) => check.commit === head && !check.builtIn)
      .map((check) => `${check.name} ${check.status}`);
    const reads = all
      .filter(({ agent }) => commit !== head || toWeigh(agent).length > 0)
      .map(({ role, agent }) => {
        const last = run.state.agents[agent];
        const seen = last?.finished && last.key?.startsWith(`${name}/`) ? last.from : undefined;
        const news = {
          since: seen ?? line.start,
          isRepeat: Boolean(seen),
          checks: checks.join(", "),
          findings: idsOf(toWeigh(agent)),
          screenshots: role === UI_REVIEWER && seen !== head ? pagesOf(run.state.checks, head) : undefined,
        };
        return consult<"findings">(
          run,
          { role, agent, part: line.part, key: `${name}/${round}/${head}`, brief: { kind: "review", ...news } },
          head,
        );
      });
    return reportsOf(run, name, reads);
  };
}

/** If one reviewer is stopped, what the others found is still entered. */
async function reportsOf(
  run: Run,
  topic: string,
  reads: Promise<HandedIn<"findings">>[],
): Promise<HandedIn<"findings">[]> {
  try {
    return await together(reads);
  } catch (error) {
    const finished = (await Promise.allSettled(reads)).flatMap((read) =>
      read.status === "fulfilled" ? read.value : [],
    );
    setFindings(run, entered(run.state.findings, topic, finished));
    throw error;
  }
}

export function progressOf({ state }: Run, topic: string): ReviewProgress {
  return state.reviews[topic] ?? { round: 0, commit: null, isMending: false };
}

export function setProgress(run: Run, topic: string, change: Partial<ReviewProgress>): void {
  run.update({ reviews: { ...run.state.reviews, [topic]: { ...progressOf(run, topic), ...change } } });
}

async function review(run: Run, topic: Topic): Promise<void> {
  await topic.check();
  const { head } = topic.line.current();
  if (progressOf(run, topic.name).commit === head) {
    // Nothing is fixed by a word alone.
    amend(
      run,
      openIn(run, topic.name).filter(({ claim }) => claim?.outcome === "fixed"),
      { claim: undefined },
    );
    if (!openIn(run, topic.name).some(({ claim }) => claim)) return;
  }
  const reports = await topic.read(topic);
  setFindings(run, withInterfaceGate(run, topic, afterReview(run.state.findings, topic.name, reports), reports));
  setProgress(run, topic.name, { commit: head });
}
