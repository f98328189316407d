import { tasksLines } from "../../schemas/batch/wording.ts";
import type { CheckResult } from "../../schemas/check-result.ts";
import { isVerified } from "../../schemas/check-rules.ts";
import { formatMs } from "../../schemas/duration.ts";
import type { Finding } from "../../schemas/finding.ts";
import { findingLine } from "../../schemas/finding-rules.ts";
import type { Guard } from "../../schemas/guard.ts";
import { guardLine, guardOf } from "../../schemas/guard-rules.ts";
import { componentsOf, type RunSnapshot, statusOf, viewOf } from "../../schemas/run-view.ts";
import { listSome, oneLine, plainText } from "../../schemas/text.ts";
import { spendLine } from "../../schemas/usage.ts";
import { changeLines, errandWording, nextSteps, verdictLine } from "../../schemas/wording.ts";
import type { JsonOption } from "../with-client.ts";
import { patrolRows } from "./patrol.ts";
import { type Colour, type Paint, painterFor, print, printJson } from "./print.ts";

const MOST_FILES = 12;
const MOST_FINDINGS = 12;
const LABEL_WIDTH = 10;

const MARKS: Record<CheckResult["status"], [Colour, string]> = {
  passed: ["green", "✓"],
  failed: ["red", "✗"],
  timeout: ["red", "✗"],
  tolerated: ["yellow", "!"],
  skipped: ["dim", "-"],
};

/** What changed, the checks, the cost, and the next command to type. A `document` has standard output to itself. */
export function printRun(snapshot: RunSnapshot, { json }: JsonOption, document?: string): void {
  if (json) printJson(viewOf(snapshot));
  else print(document ? plainText(document) : summaryOf(snapshot, painterFor(process.stdout)));
  if (document) process.stderr.write(`\n${summaryOf(snapshot, painterFor(process.stderr))}\n`);
}

export function checkLine(
  { name, status, detail }: Pick<CheckResult, "name" | "status" | "detail">,
  paint: Paint,
): string {
  return `${paint(...MARKS[status])} ${oneLine(name, 80)} ${status}${detail ? `: ${detail}` : ""}`;
}

export function labelled(rows: Record<string, string[]>, paint: Paint): string[] {
  return Object.entries(rows).flatMap(([label, values]) =>
    values.map((value, index) => `  ${paint("dim", (index ? "" : label).padEnd(LABEL_WIDTH))}${value}`),
  );
}

function summaryOf({ state, usage }: RunSnapshot, paint: Paint): string {
  const { status, checks, head, work, delivered, pullRequest: pull } = state;
  const errand = errandWording(state);
  const colour =
    status === "failed"
      ? "red"
      : status === "done" && ((errand && !checks.length) || isVerified(checks, head))
        ? "green"
        : "yellow";
  const elapsedMs = Date.parse(state.endedAt ?? new Date().toISOString()) - Date.parse(state.createdAt);
  const earlier = (check: CheckResult): string => (check.commit === head ? "" : " (on an earlier commit)");
  const rows: Record<string, string[]> = {
    Run: [`${state.id} (${state.pipeline})`],
    Stage: state.stages.filter((stage) => stage.status === "running").map(({ name }) => name),
    Branch: delivered ? [`${delivered.branch} at ${delivered.commit.slice(0, 7)}, from ${state.base.slice(0, 7)}`] : [],
    Issue: state.issue ? [oneLine(state.issue.url, 300)] : [],
    PR: pull ? [`${oneLine(pull.url, 300)} (${pull.state})`] : [],
    Changed: work ? changeLines(work, MOST_FILES) : [],
    "Left out": work?.leftOut.length ? [`${oneLine(listSome(work.leftOut, 5), 300)} (written by the checks)`] : [],
    Tasks: state.batch ? tasksLines(state.batch) : [],
    Parts: componentsOf(state).map((part) => `${oneLine(part.id, 60)} ${statusOf(part)}`),
    ...(state.pipeline === "patrol" ? patrolRows(state) : { Findings: findingLines(state.findings) }),
    ...errand?.rows(state),
    Checks: checks.map((check) => checkLine(check, paint) + earlier(check)),
    Guard: guardRows(guardOf(state), state.survey?.risk?.tier),
    Cost: [`${spendLine(usage)}, ${formatMs(elapsedMs)}`],
    Next: nextSteps(state).map((command) => paint("cyan", command)),
  };
  const lines = labelled(rows, paint);
  const why =
    status === "cancelled" || status === "paused" ? undefined : (state.question?.text ?? state.reason?.message);
  return [paint("bold", paint(colour, verdictLine(state))), ...(why ? [plainText(why)] : []), "", ...lines].join("\n");
}

/** Only the lines that call for attention. */
function guardRows(guard: Guard | null, tier: string | undefined): string[] {
  const doubts = guard?.lines.filter(({ status }) => status === "conditional" || status === "no-go") ?? [];
  return guard ? [`${guard.verdict}, at ${tier} risk`, ...doubts.map((line) => oneLine(guardLine(line), 300))] : [];
}

/** The open ones come first. */
function findingLines(findings: Finding[]): string[] {
  const sorted = [...findings].sort((a, b) => Number(b.status === "open") - Number(a.status === "open"));
  const lines = sorted.slice(0, MOST_FINDINGS).map((finding) => `${finding.status} ${findingLine(finding)}`);
  return sorted.length > lines.length ? [...lines, `and ${sorted.length - lines.length} more in the report`] : lines;
}
