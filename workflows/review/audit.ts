import type { Finding } from "../../schemas/finding.ts";
import { isBlocking } from "../../schemas/finding-rules.ts";
import { chosenIn, ranked } from "../../schemas/review/rules.ts";
import { rankedLine } from "../../schemas/review/wording.ts";
import type { HandedIn } from "../../schemas/role-results.ts";
import { bullets, oneLine, paragraphs } from "../../schemas/text.ts";
import { consult } from "../assignments.ts";
import { buildTasks, concludeBatch } from "../batch/build-tasks.ts";
import { together } from "../failure.ts";
import type { Run } from "../run.ts";
import { checksOn } from "../stages/verify.ts";
import { assessmentOf, endReading, enteredByRank, updateAssessment } from "./assessment.ts";
import { passGuard } from "./guard.ts";
import { amend, idsOf, openIn, setFindings, TOPICS } from "./ledger.ts";
import { progressOf, setProgress } from "./rounds.ts";
import { verdict } from "./verdict.ts";

const DECLINED = "A person chose not to have it fixed.";

export async function audit(run: Run): Promise<void> {
  await auditHead(run);
  endReading(run);
}

/** Builds the approved findings as a batch and audits again, until none is open or the rounds are spent. */
export async function remedy(run: Run): Promise<void> {
  // A person's own commits may have left nothing to build.
  if (!assessmentOf(run).fixing) await auditNews(run);
  while (assessmentOf(run).fixing || (await beginBatch(run))) {
    await buildTasks(run);
    noteOutcomes(run);
    await auditNews(run);
    updateAssessment(run, { fixing: undefined });
  }
  if (run.state.batch && dueIn(run).length > 0) await concludeBatch(run);
  for (const finding of openIn(run, TOPICS.audit).filter((each) => !isBlocking(each)))
    amend(run, [finding], { status: "deferred", note: finding.note ?? "The rounds of the audit were spent." });
  // A stage that is done is not entered again, and a resume is to grant more rounds.
  await verdict(run);
}

/** The guard comes first, as what it has mended must be audited too. */
async function auditNews(run: Run): Promise<void> {
  if (run.state.head === progressOf(run, TOPICS.audit).commit) return;
  run.update(await checksOn(run, run.state.head));
  await passGuard(run);
  await auditHead(run);
}

async function auditHead(run: Run): Promise<void> {
  const { head, reviewers } = run.state;
  const since = progressOf(run, TOPICS.audit).commit ?? undefined;
  const claimed = openIn(run, TOPICS.audit).filter(({ claim }) => claim);
  const reads = reviewers.map((role) => {
    const own = claimed.filter(({ sources }) => sources.some(({ agent }) => agent === agentOf(role)));
    const brief = { kind: "audit", since, findings: idsOf(own) } as const;
    return consult<"findings">(run, { role, agent: agentOf(role), key: `${TOPICS.audit}/${head}`, brief });
  });
  setFindings(run, enteredByRank(run, TOPICS.audit, (await together(reads)).map(allInScope)));
  setProgress(run, TOPICS.audit, { commit: head });
}

/** The same role may have to review the fixes as a change, which is another conversation. */
function agentOf(role: string): string {
  return `${role}-audit`;
}

function allInScope(report: HandedIn<"findings">): HandedIn<"findings"> {
  const findings = report.result.findings.map((finding) => ({ ...finding, outsideTask: false }));
  return { ...report, result: { ...report.result, findings } };
}

/** Returns whether there is a batch to build. A resume grants the rounds again. */
async function beginBatch(run: Run): Promise<boolean> {
  const { attempt, settings } = run.state;
  const { batches } = assessmentOf(run);
  if (batches.filter((each) => each === attempt).length >= settings.limits.reviewRounds) return false;
  await haveChosen(run);
  const due = dueIn(run);
  if (due.length === 0) return false;
  run.update({ batch: await run.steps.storeFixes(run.context, due, batches.length + 1) });
  updateAssessment(run, { fixing: idsOf(due), batches: [...batches, attempt] });
  return true;
}

function dueIn(run: Run): Finding[] {
  return ranked(openIn(run, TOPICS.audit).filter(({ id }) => assessmentOf(run).approved.includes(id)));
}

/** A person decides on each finding once. */
async function haveChosen(run: Run): Promise<void> {
  const { approved, declined } = assessmentOf(run);
  const offered = ranked(openIn(run, TOPICS.audit).filter(({ id }) => ![...approved, ...declined].includes(id)));
  if (offered.length === 0) return;
  const chosen = run.state.settings.yes ? idsOf(offered) : await ask(run, offered);
  const rest = offered.filter(({ id }) => !chosen.includes(id));
  updateAssessment(run, { approved: [...approved, ...chosen], declined: [...declined, ...idsOf(rest)] });
  amend(run, rest, { note: DECLINED });
}

async function ask(run: Run, offered: Finding[]): Promise<string[]> {
  const ids = idsOf(offered);
  for (let unclear = ""; ; ) {
    const text = paragraphs(
      bullets("The audit has found, by impact and then by effort:", offered.map(rankedLine)),
      unclear && `"${oneLine(unclear, 200)}" is no list of these ids.`,
      `Approve to have them all fixed, or answer with the ids of some, such as "${ids.slice(0, 2).join(" ")}", or "none".`,
    );
    const answer = await run.person.ask({ kind: "approval", text, options: ["approve", "answer", "reject"] });
    const chosen = answer.choice === "approve" && !/\bF\d/i.test(answer.text) ? ids : chosenIn(answer.text, ids);
    if (chosen) return chosen;
    unclear = answer.text;
  }
}

/** A merged fix is only a claim, until the next audit has weighed it. */
function noteOutcomes(run: Run): void {
  for (const [index, { status, runs, why }] of (run.state.batch?.tasks ?? []).entries()) {
    const finding = openIn(run, TOPICS.audit).filter(({ id }) => id === assessmentOf(run).fixing?.[index]);
    const claim = { outcome: "fixed", note: `The work of ${runs.at(-1)} is merged.` } as const;
    amend(run, finding, status === "merged" ? { claim } : { note: `Its fix did not ship. ${why ?? ""}`.trim() });
  }
}
