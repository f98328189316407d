import type { EventBody } from "../../schemas/event.ts";
import { RunFailure } from "../../schemas/failure.ts";
import type { Finding } from "../../schemas/finding.ts";
import { entered, findingLine, isBlocking } from "../../schemas/finding-rules.ts";
import type { HandedIn } from "../../schemas/role-results.ts";
import { plural } from "../../schemas/text.ts";
import { failureOf, isHalt, throwAny } from "../failure.ts";
import type { Run } from "../run.ts";

const MOST_NAMED = 10;
const MOST_FILED = 20;
const FILED = "Filed as";

export const TOPICS = {
  plan: "plan",
  change: "change",
  validation: "validation",
  audit: "audit",
  docs: "docs",
  guard: "guard",
  ci: "ci",
  remarks: "remarks",
};

export function openIn({ state }: Run, topic: string): Finding[] {
  return state.findings.filter((finding) => finding.status === "open" && finding.topic === topic);
}

export function idsOf(findings: Finding[]): string[] {
  return findings.map(({ id }) => id);
}

/** Announces each finding that is new or has a new status. */
export function setFindings(run: Run, findings: Finding[]): void {
  const news = findings.filter(({ status }, index) => status !== run.state.findings[index]?.status);
  const eventOf = ({ id, title, severity, status, file, line }: Finding): EventBody => ({
    type: "finding",
    id,
    title,
    severity,
    status,
    file,
    line,
  });
  run.update({ findings }, ...news.map(eventOf));
}

export function amend(run: Run, which: Finding[], change: Partial<Finding>): void {
  const ids = idsOf(which);
  if (ids.length)
    setFindings(
      run,
      run.state.findings.map((finding) => (ids.includes(finding.id) ? { ...finding, ...change } : finding)),
    );
}

/** For work that comes with no word on each finding: a change claims to fix them, and no change to rebut them. */
export function claimAll(run: Run, findings: Finding[], hasChanged: boolean, note: string): void {
  amend(run, findings, { claim: { outcome: hasChanged ? "fixed" : "rebutted", note } });
}

/** What a writer noticed outside its task is kept, and not worked on. */
export function noteProblems(run: Run, handedIn: Omit<HandedIn, "result"> & { result: { noticed?: string[] } }): void {
  const titles = handedIn.result.noticed?.filter((title) => title.trim()) ?? [];
  const findings = titles.map(
    (title) => ({ title, detail: "", severity: "low", kind: "code", outsideTask: true }) as const,
  );
  if (findings.length)
    setFindings(run, entered(run.state.findings, TOPICS.change, [{ ...handedIn, result: { findings } }]));
}

/** Where the repository asks for it, deferred findings become issues. If that fails, they are still in the report. */
export async function fileDeferred(run: Run): Promise<void> {
  const { settings, findings } = run.state;
  const isDue = ({ status, topic, note }: Finding): boolean =>
    status === "deferred" && topic !== TOPICS.plan && topic !== TOPICS.ci && !note?.includes(FILED);
  const due = findings.filter(isDue).slice(0, MOST_FILED);
  if (!settings.tracker.fileDeferred || !settings.filing || due.length === 0) return;
  const file = async (): Promise<void> => {
    const urls = await run.steps.fileFindings(run.context, due);
    for (const [index, finding] of due.entries())
      amend(run, [finding], { note: `${finding.note ?? ""} ${FILED} ${urls[index]}`.trim() });
  };
  const failure = await failureOf(file());
  if (failure && isHalt(failure)) throwAny([failure]);
  if (failure) run.notice(`The deferred findings could not be filed. ${failure.message}`);
}

/** Defers the open findings that do not block, and fails the run for any that does. */
export function closeFindings(run: Run, isMeant: (finding: Finding) => boolean, note: string): void {
  const open = run.state.findings.filter((finding) => finding.status === "open" && isMeant(finding));
  amend(
    run,
    open.filter((finding) => !isBlocking(finding)),
    { status: "deferred", claim: undefined, note },
  );
  const left = open.filter(isBlocking);
  if (left.length === 0) return;
  const lines = left.slice(0, MOST_NAMED).map(findingLine);
  throw new RunFailure(
    "review",
    [`The review leaves ${plural(left.length, "blocking finding")} open.`, ...lines].join("\n"),
  );
}
