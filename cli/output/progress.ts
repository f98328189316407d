import { SETBACKS } from "../../schemas/batch/progress.ts";
import type { RunEvent } from "../../schemas/event.ts";
import { findingLine } from "../../schemas/finding-rules.ts";
import type { RunSnapshot } from "../../schemas/run-view.ts";
import { oneLine } from "../../schemas/text.ts";
import { spendLine, sumUsage } from "../../schemas/usage.ts";
import { isTerminal, type Paint, painterFor } from "./print.ts";
import { checkLine } from "./summary.ts";

export interface Progress {
  show(event: RunEvent): void;
  stop(): void;
}

/** A live view on a terminal, and plain lines anywhere else. */
export async function startProgress(snapshot: RunSnapshot): Promise<Progress> {
  const paint = painterFor(process.stderr);
  if (isTerminal(process.stderr)) return new (await import("./live-view.ts")).LiveView(snapshot, paint);
  const isNews = (event: RunEvent): boolean =>
    event.type === "stage"
      ? event.status === "running" || event.status === "skipped"
      : event.type !== "run" && event.type !== "usage" && (event.type !== "agent" || event.status === "finished");
  return {
    show: (event) => void (isNews(event) && process.stderr.write(`${eventLine(event, paint)}\n`)),
    stop() {},
  };
}

export function eventLine(event: RunEvent, paint: Paint): string {
  switch (event.type) {
    case "run":
      return `run ${event.status}${event.text ? `: ${oneLine(event.text, 500)}` : ""}`;
    case "stage":
      return event.status === "running"
        ? `${event.name}…`
        : `${event.name} ${event.status}${event.reason ? `: ${oneLine(event.reason, 300)}` : ""}`;
    case "pipeline":
      return paint("bold", oneLine(event.text, 500));
    case "agent":
      return `  ${paint("cyan", event.agent)} ${event.status}${event.text ? `: ${oneLine(event.text, 200)}` : ""}`;
    case "finding":
      return `  ${paint(event.status === "open" ? "yellow" : "green", event.status)} ${findingLine(event)}`;
    case "message":
      return `  ${oneLine(event.from, 60)} -> ${oneLine(event.to ?? "all", 60)}: ${oneLine(event.text, 200)}`;
    case "action":
      return `  ${event.agent}: ${oneLine(event.text, 300)}`;
    case "usage":
      return paint("dim", `  ${event.agent} has used ${spendLine(sumUsage(Object.values(event.models)))}`);
    case "check":
      return `  ${event.onBase ? "on the base: " : event.of ? `${oneLine(event.of, 100)}: ` : ""}${checkLine(event, paint)}`;
    case "pull-request":
    case "deployment":
    case "incident":
    case "release":
    case "daemon":
      return paint("bold", oneLine(event.text, 500));
    case "task":
      return `  ${paint(event.status === "merged" ? "green" : SETBACKS.includes(event.status) ? "red" : "cyan", oneLine(event.text, 500))}`;
    case "cache":
    case "network":
      return paint("dim", `  ${oneLine(event.text, 500)}`);
    case "notice":
      return paint("yellow", `  ${oneLine(event.text, 500)}`);
  }
}
