import type { Finding } from "../../schemas/finding.ts";
import { findingLine } from "../../schemas/finding-rules.ts";
import type { RunState } from "../../schemas/run-state.ts";
import { oneLine } from "../../schemas/text.ts";

const MOST_SHOWN = 20;

/** A patrol's rows of the summary: what it confirmed and where that is filed, what it dismissed, and what it missed. */
export function patrolRows({ findings, gaps = [], status }: RunState): Record<string, string[]> {
  const confirmed = linesOf(findings.filter((finding) => finding.status === "deferred"));
  return {
    Confirmed: confirmed.length || status !== "done" ? confirmed : ["nothing new"],
    Dismissed: linesOf(findings.filter((finding) => finding.status === "rebutted")),
    Gaps: gaps.map((gap) => oneLine(gap, 600)),
  };
}

function linesOf(findings: Finding[]): string[] {
  const lines = findings
    .slice(0, MOST_SHOWN)
    .flatMap(({ file, note, ...finding }) => [findingLine(finding), ...(note ? [`  ${oneLine(note, 800)}`] : [])]);
  return findings.length > MOST_SHOWN ? [...lines, `and ${findings.length - MOST_SHOWN} more in the report`] : lines;
}
