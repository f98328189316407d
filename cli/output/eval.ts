import type { ArmReport, EvalReport } from "../../schemas/eval/report.ts";
import type { Estimate } from "../../schemas/eval/statistics.ts";
import { formatSpan } from "../../schemas/figures.ts";
import { bullets, capitalised, oneLine, paragraphs, plural } from "../../schemas/text.ts";
import { formatUsd } from "../../schemas/usage.ts";
import type { Improvement } from "../eval/improve.ts";
import { table } from "./print.ts";

const MOST_LISTED = 20;
const HEADINGS = ["PIPELINE", "MODEL", "SOLVED", "FALSELY VERIFIED", "NO VERDICT", "COST A RUN", "TIME A RUN"];
const INTERVALS = "In brackets: 95% confidence intervals.";

export function evalText({ arms, runs, usage }: EvalReport, predictions: string[]): string {
  const listed = (heading: string, wanted: (run: EvalReport["runs"][number]) => boolean): string => {
    const lines = runs
      .filter(wanted)
      .map(({ task, run, why }) => oneLine(`${task}${run ? ` (${run})` : ""}: ${why}`, 400));
    const all = [...new Set(lines)];
    return bullets(heading, [
      ...all.slice(0, MOST_LISTED),
      ...(all.length > MOST_LISTED ? ["and more, which --json lists"] : []),
    ]);
  };
  return paragraphs(
    table([HEADINGS, ...arms.map(rowOf)]).join("\n"),
    `${INTERVALS} ${spending(usage)}`,
    listed("Verified, and yet unsolved:", ({ falselyVerified }) => falselyVerified),
    listed("Could not be judged:", ({ verdict }) => verdict === "unjudged"),
    listed("Unfinished, until the same command is given again:", ({ verdict }) => verdict === "unfinished"),
    bullets("Predictions:", predictions),
  );
}

export function improvementText({ before, after, proposal, branch, why, usage }: Improvement): string {
  const rows = Object.entries({ before, after }).flatMap(
    ([when, report]) => report?.arms.map((arm) => [when, ...rowOf(arm)]) ?? [],
  );
  return paragraphs(
    table([["", ...HEADINGS], ...rows]).join("\n"),
    `${INTERVALS} ${spending(usage)}`,
    proposal && `The change to ${proposal.path}: waggle diff ${proposal.run}`,
    branch ? `${capitalised(why)}. To take it: git merge ${branch}` : `No branch is offered: ${why}.`,
  );
}

function rowOf(arm: ArmReport): string[] {
  const judged = arm.solved + arm.unsolved;
  const share = (count: number, rate: Estimate | null): string =>
    rate ? `${count}/${judged}, ${estimate(rate, (value) => `${Math.round(value * 100)}%`)}` : "unknown";
  return [
    ...[oneLine(arm.pipeline, 40), oneLine(arm.model, 60)],
    ...[share(arm.solved, arm.solvedRate), share(arm.falselyVerified, arm.falselyVerifiedRate)],
    ...[String(arm.unjudged + arm.unfinished), estimate(arm.usdPerRun, formatUsd), estimate(arm.msPerRun, formatSpan)],
  ];
}

function estimate(figure: Estimate | null, format: (value: number) => string): string {
  if (!figure) return "unknown";
  const { value, low, high } = figure;
  return low === null || high === null ? format(value) : `${format(value)} (${format(low)} to ${format(high)})`;
}

function spending({ usd, calls }: EvalReport["usage"]): string {
  return `In all: ${plural(calls, "model call")}, ${formatUsd(usd)}.`;
}
