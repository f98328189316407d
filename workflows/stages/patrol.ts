import type { Finding } from "../../schemas/finding.ts";
import { type FiledIssue, MOST_NEW_ISSUES, PATROLLER, type Ruling, SUSPICION_KINDS } from "../../schemas/suspicion.ts";
import { consult } from "../assignments.ts";
import { setFindings } from "../review/ledger.ts";
import type { Run } from "../run.ts";

/** Surveys the base, has a model judge what is new, and files the gravest of what is confirmed. */
export async function patrol(run: Run): Promise<void> {
  const { docket, fresh, gaps } = await run.steps.gatherSuspicions(run.context);
  run.update({ gaps });
  const job = { role: PATROLLER, key: docket, brief: { kind: "patrol", docket } } as const;
  const verdicts = fresh ? (await consult(run, job)).ref : null;
  const rulings = await run.steps.ruleOnSuspicions(run.context, docket, verdicts);
  const isDry = !run.state.settings.filing;
  try {
    if (!isDry) await fileGravest(run, rulings);
  } finally {
    setFindings(
      run,
      rulings.map((ruling, index) => findingOf(ruling, `F${index + 1}`, isDry)),
    );
  }
}

async function fileGravest(run: Run, rulings: Ruling[]): Promise<void> {
  for (const ruling of rulings) {
    if (rulings.filter(({ issue }) => issue?.isNew).length >= MOST_NEW_ISSUES) return;
    if (!ruling.draft || ruling.issue) continue;
    run.assertGoing();
    ruling.issue = await run.steps.fileIssue(run.context, ruling.marker, ruling.draft);
    await run.steps.noteIssue(run.context, ruling.marker, ruling.issue);
  }
}

function findingOf(ruling: Ruling, id: string, isDry: boolean): Finding {
  const { title, severity, kind, file, reason, source, isConfirmed, issue } = ruling;
  return {
    ...{ id, title, severity, file, kind: SUSPICION_KINDS[kind].about },
    status: isConfirmed ? "deferred" : "rebutted",
    note: isConfirmed ? `${reason} ${fateOf(issue, isDry)}`.trim() : reason,
    topic: "patrol",
    sources: [source],
    recurring: issue?.isNew === false,
  };
}

function fateOf(issue: FiledIssue | undefined, isDry: boolean): string {
  if (issue) return `${issue.isNew ? "Filed" : "Filed before"}: ${issue.url}`;
  return isDry ? "Not filed: dry run." : "Not filed: it waits for a later round.";
}
