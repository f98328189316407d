import type { Complaint } from "../../activities/pull-request/feedback.ts";
import { RunFailure } from "../../schemas/failure.ts";
import type { Finding } from "../../schemas/finding.ts";
import { findingLine } from "../../schemas/finding-rules.ts";
import type { Sight } from "../../schemas/following.ts";
import { bullets } from "../../schemas/text.ts";
import { mainLine } from "../build/lines.ts";
import { write } from "../build/write.ts";
import { amend, idsOf, openIn, setFindings, TOPICS } from "../review/ledger.ts";
import type { Run } from "../run.ts";
import { markUndone, pullEvent, pullOf, updatePull } from "./progress.ts";

export const MOST_CI_FIXES = 3;
const MOST_BOT_ROUNDS = 3;
const BOTS_SPENT = `Bots have had their ${MOST_BOT_ROUNDS} rounds, so it is left to a person.`;

export function toFix(run: Run): Finding[] {
  return [...openIn(run, TOPICS.ci), ...openIn(run, TOPICS.remarks)].filter(({ claim }) => !claim);
}

export function withCiClaims(run: Run): Finding[] {
  return openIn(run, TOPICS.ci).filter(({ claim }) => claim);
}

/** Makes a finding of each new remark and, `withCi`, of each failure. */
export async function enterFeedback(run: Run, { failures, remarks }: Sight, withCi: boolean): Promise<void> {
  const { number, seen, ciFixes, botRounds } = pullOf(run);
  const ids = remarks.map(({ id }) => id);
  const complaints = await run.steps.readFeedback(run.context, number, withCi ? failures : [], ids);
  const names = failures.map(({ name }) => name).join(", ");
  if (withCi) updatePull(run, { ciFixes: ciFixes + 1 }, pullEvent(run, "ci-failed", `CI failed: ${names}`));
  for (const complaint of complaints) enter(run, complaint);
  const hasPerson = remarks.some(({ isBot }) => !isBot);
  updatePull(run, {
    seen: [...seen, ...ids, ...(withCi ? failures.map(({ id }) => id) : [])],
    botRounds: hasPerson ? 0 : botRounds + Number(ids.length > 0),
  });
  markUndone(run, "description");
}

/** What a fixer says is a claim. That of a remark is posted once it is pushed, and that of CI stands once CI passes. */
export async function fixFindings(run: Run): Promise<void> {
  const { round } = pullOf(run);
  const agent = `fixer-pr-${round}`;
  const findings = toFix(run);
  const brief = { kind: "fix" as const, findings: idsOf(findings), isOnPullRequest: true };
  const { result, hasChanged: isActive } = await write<"resolutions">(run, mainLine(run), {
    role: "fixer",
    agent,
    key: agent,
    mayThaw: true,
    brief,
  });
  const hasChanged = run.state.head !== pullOf(run).pushed;
  updatePull(run, { round: round + 1 });
  for (const finding of findings) {
    const said = result.resolutions.find((each) => each.finding.trim().toUpperCase() === finding.id);
    const note = said?.note ?? result.summary;
    // One who answers some findings has passed over the rest.
    if (!said && finding.topic === TOPICS.remarks && (result.resolutions.length || !isActive)) continue;
    if (hasChanged) amend(run, [finding], { claim: { outcome: said?.outcome ?? "fixed", note } });
    else if (finding.topic === TOPICS.ci || said?.outcome === "rebutted")
      amend(run, [finding], { claim: { outcome: "rebutted", note } });
  }
  // CI does not run again by itself on the same commit.
  if (!hasChanged && findings.some(({ topic }) => topic === TOPICS.ci)) updatePull(run, { ciFixes: MOST_CI_FIXES });
  if (toFix(run).length === findings.length)
    throw new RunFailure(
      "no-change",
      bullets("The fixer has neither fixed nor answered:", toFix(run).map(findingLine)),
    );
}

export async function answerRemarks(run: Run): Promise<void> {
  for (const owed of pullOf(run).owed) {
    const finding = run.state.findings.find(({ id }) => id === owed.finding) as Finding;
    const id = await run.steps.answerRemark(run.context, pullOf(run).number, owed, finding);
    updatePull(run, { ours: [...pullOf(run).ours, id], owed: pullOf(run).owed.slice(1) });
    settle(run, finding);
  }
}

export function closeCiFindings(run: Run): void {
  for (const finding of withCiClaims(run)) settle(run, finding);
  updatePull(run, { ciFixes: 0 });
}

/** The work behind the claims is gone. What CI makes of the new head is yet to be seen. */
export function reopenClaims(run: Run): void {
  amend(run, openIn(run, TOPICS.remarks), { claim: undefined });
  amend(run, openIn(run, TOPICS.ci), { claim: { outcome: "fixed", note: "Someone else pushed to the branch." } });
}

function settle(run: Run, finding: Finding): void {
  amend(run, [finding], { status: finding.claim?.outcome, note: finding.claim?.note, claim: undefined });
  markUndone(run, "description");
}

function enter(run: Run, { remark, ...said }: Complaint): void {
  const { owed, botRounds } = pullOf(run);
  const { findings } = run.state;
  const again = !remark && withCiClaims(run).find(({ title }) => title === said.title);
  if (again) {
    const note = `It failed again, after this was said of it: ${again.claim?.note}`;
    amend(run, [again], { sources: said.sources, claim: undefined, note });
    return;
  }
  const id = `F${findings.length + 1}`;
  const isSpent = remark?.isBot && botRounds >= MOST_BOT_ROUNDS;
  const standing = isSpent ? ({ status: "deferred", note: BOTS_SPENT } as const) : ({ status: "open" } as const);
  setFindings(run, [
    ...findings,
    { id, ...said, ...standing, topic: remark ? TOPICS.remarks : TOPICS.ci, recurring: false },
  ]);
  if (remark && !isSpent)
    updatePull(run, { owed: [...owed, { finding: id, remark: remark.id, url: remark.url, thread: remark.thread }] });
}
