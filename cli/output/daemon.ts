import type { DaemonView, TriageView } from "../../schemas/daemon-view.ts";
import { formatSpan } from "../../schemas/figures.ts";
import { oneLine, paragraphs, plainText, plural } from "../../schemas/text.ts";
import { table } from "./print.ts";

export function daemonText(view: DaemonView): string {
  const { id, status, watches, label, slots, intervalMs, polledAt, queued, error, runs, problems, tuning } = view;
  const polled = polledAt && `Polled ${formatSpan(Date.now() - Date.parse(polledAt))} ago: ${queued} queued.`;
  const lines = [
    `It watches ${oneLine(watches, 200)} for ${label}, every ${formatSpan(intervalMs)}, with ${plural(slots, "slot")}.`,
    polled ?? "No poll has finished yet.",
    error && `The last poll failed. ${oneLine(error, 500)}`,
    ...problems.map(({ about, message }) => `No run could be started for ${about}. ${oneLine(message, 500)}`),
    tuning?.pipeline && `Self-tuning has chosen the pipeline ${tuning.pipeline}.`,
    tuning?.addsReview && "Self-tuning adds review to every run.",
    ...(tuning?.recommendations ?? []),
    ...table(runs.map((run) => [run.id, run.status, run.issue ?? "patrol", run.pullRequest ?? ""])),
  ];
  return plainText([`${id} is ${status}.`, ...lines.filter(Boolean)].join("\n  "));
}

export function triageText(views: TriageView[]): string {
  return paragraphs(...views.map(entryText));
}

function entryText({ issue, title, score, parts, status, note, run, pipeline, chosenBy }: TriageView): string {
  const counted = parts.filter(({ points, why }) => points || why.includes("blocked"));
  const outlook = {
    queued: `queued for ${pipeline}, by ${chosenBy}`,
    blocked: "blocked",
    taken: `taken by the run ${run}`,
    settled: `settled: ${note}`,
  }[status];
  return [
    `${String(score).padStart(3)}  ${issue}  ${oneLine(title, 100)}`,
    oneLine(outlook ?? status, 400),
    ...table(counted.map(({ name, points, why }) => [`${points > 0 ? "+" : ""}${points}`, name, oneLine(why, 200)])),
  ].join("\n     ");
}
