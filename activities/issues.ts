import { findingDetail, readTask } from "../infra/bus/blobs.ts";
import { digest } from "../infra/system/files.ts";
import { RunFailure } from "../schemas/failure.ts";
import type { Finding } from "../schemas/finding.ts";
import { type IssueDraft, IssueRef } from "../schemas/issue.ts";
import type { Standing } from "../schemas/issue-wording.ts";
import { inert } from "../schemas/markdown.ts";
import { oneLine, paragraphs, titleOf } from "../schemas/text.ts";
import { scannerOf } from "./checks/examiner.ts";
import type { Step } from "./step.ts";

const TITLE_CHARS = 200;

/** All the runs of an issue keep one comment. */
const STATUS_MARKER = "status";

/** It says nothing once the issue has gone to a later run, or to a later attempt at this one. */
export async function tellIssue(step: Step, issue: IssueRef, { state, text }: Standing): Promise<void> {
  const { bus, run } = step;
  const [claim, stored] = await Promise.all([bus.claims.get(issue), bus.runs.get(run.id)]);
  if ((claim?.run ?? run.id) !== run.id || (stored?.attempt ?? 0) > run.attempt) return;
  const tracker = await step.trackers.tracker(issue);
  await tracker.comment(issue.key, STATUS_MARKER, await scannerOf(step).mask(text));
  await tracker.move(issue.key, state, run.settings.tracker.states);
}

/**
 * Makes an issue once for each marker. Its text mentions nobody and closes nothing. One that names this run is new even
 * if it was there already: an earlier try made it, and the answer was lost.
 */
export async function fileIssue(step: Step, marker: string, draft: IssueDraft): Promise<IssueRef & { isNew: boolean }> {
  const { filing } = step.run.settings;
  if (!filing) throw new RunFailure("internal", "The run has nowhere to file issues.");
  const title = oneLine(inert(await scannerOf(step).mask(draft.title)), TITLE_CHARS);
  const body = inert(await scannerOf(step).mask(draft.body));
  const made = await (await step.trackers.tracker(filing)).create(filing.project, marker, { ...draft, title, body });
  return { ...IssueRef.parse(made), isNew: made.isNew || made.body.includes(step.run.id) };
}

export async function fileTicket(step: Step): Promise<IssueRef> {
  const { bus, run } = step;
  const body = await readTask(bus.blobs, run.id);
  const issue = IssueRef.parse(await fileIssue(step, `task/${run.id}`, { title: titleOf(body), body, labels: [] }));
  await bus.claims.take(issue, { run: run.id });
  return issue;
}

/** Returns the address of each finding's issue. The same finding of another run is not filed again. */
export async function fileFindings(step: Step, findings: Finding[]): Promise<string[]> {
  const urls: string[] = [];
  for (const finding of findings) {
    const { title, file, line, severity } = finding;
    const detail = await findingDetail(step.bus.blobs, finding);
    const place = file && `In \`${file}${line ? `:${line}` : ""}\`.`;
    const body = paragraphs(
      detail,
      place,
      `Waggle's run \`${step.run.id}\` found this (${severity}), and deferred it.`,
    );
    urls.push(
      (await fileIssue(step, `finding/${digest(title, file ?? "")}`, { title, body, labels: ["deferred"] })).url,
    );
  }
  return urls;
}
