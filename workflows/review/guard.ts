import { RunFailure } from "../../schemas/failure.ts";
import type { Finding } from "../../schemas/finding.ts";
import { findingLine } from "../../schemas/finding-rules.ts";
import type { Observation } from "../../schemas/guard.ts";
import { GUARD_TITLES, guardOf } from "../../schemas/guard-rules.ts";
import { missingApprovals } from "../../schemas/policy-rules.ts";
import { clip, listSome } from "../../schemas/text.ts";
import { mainLine } from "../build/lines.ts";
import { write } from "../build/write.ts";
import { hasEvidence } from "../evidence.ts";
import type { Run } from "../run.ts";
import { passChecks } from "../stages/verify.ts";
import { idsOf, openIn, setFindings, TOPICS } from "./ledger.ts";

const KINDS: Partial<Record<Observation["name"], Finding["kind"]>> = { tests: "test", configuration: "docs" };

/** Returns once the checks pass on the head and no line of the guard is `no-go`. Code alone closes its findings. */
export async function passGuard(run: Run): Promise<void> {
  for (;;) {
    await passChecks(run);
    if (!hasEvidence()) return;
    enterLines(run);
    const open = openIn(run, TOPICS.guard);
    if (open.length === 0) return;
    const mendings = run.mendings.get(TOPICS.guard) ?? 0;
    if (mendings >= run.state.settings.limits.reviewRounds)
      throw new RunFailure("policy", ["The guard says no-go.", ...open.map(findingLine)].join("\n"));
    run.mendings.set(TOPICS.guard, mendings + 1);
    const job = { role: "fixer", agent: "fixer-guard", brief: { kind: "fix" as const, findings: idsOf(open) } };
    await write<"resolutions">(run, mainLine(run), job);
  }
}

/** The reviewers that the change's tier demands, and who have not read the head. */
export function owedReviews({ state }: Run): string[] {
  const hasRead = (role: string): boolean => {
    const agent = state.agents[role];
    return Boolean(agent?.finished && agent.brief.kind === "review" && agent.from === state.head);
  };
  return (state.survey?.risk?.reviewers ?? []).filter((role) => !hasRead(role));
}

/**
 * One approval of the change itself stands for all that its tier demands and that the run has not met on its way.
 * Returns whether one was owed.
 */
export async function approveChange(run: Run): Promise<boolean> {
  const { survey, approved = [], head } = run.state;
  const owed = missingApprovals(survey?.risk, approved, head);
  if (owed.length) await run.person.obtain(owed, `${tierText(run)} Approve it?`, true);
  return owed.length > 0;
}

export function tierText({ state }: Run): string {
  const { tier, paths = [] } = state.survey?.risk ?? {};
  return `The change's risk is ${tier} (${listSome(paths, 3)}), and the policy wants a person's approval.`;
}

function enterLines(run: Run): void {
  const barred = guardOf(run.state)?.lines.filter(({ status }) => status === "no-go") ?? [];
  const isOf = ({ topic, title }: Finding, { name }: Observation): boolean =>
    topic === TOPICS.guard && title.startsWith(GUARD_TITLES[name]);
  const known = run.state.findings.map((finding): Finding => {
    const line = barred.find((each) => isOf(finding, each));
    if (line) return findingOf(line, finding.id);
    const isSettled = finding.topic === TOPICS.guard && finding.status === "open";
    return isSettled ? { ...finding, status: "fixed", note: "The guard no longer sees it." } : finding;
  });
  const fresh = barred.filter((line) => !known.some((finding) => isOf(finding, line)));
  const findings = [...known, ...fresh.map((line, index) => findingOf(line, `F${known.length + index + 1}`))];
  if (findings.some((finding, index) => finding !== run.state.findings[index])) setFindings(run, findings);
}

function findingOf({ name, detail, file, line }: Observation, id: string): Finding {
  return {
    ...{ id, file, line, title: clip(`${GUARD_TITLES[name]}: ${detail}`, 400), kind: KINDS[name] ?? "code" },
    ...{ severity: "high", status: "open", topic: TOPICS.guard, sources: [], recurring: false },
    note: `Code has found this, and only a change closes it: ${detail}`,
  };
}
