import type { RunEvent } from "../../schemas/event.ts";
import type { RunState } from "../../schemas/run-state.ts";
import { oneLine } from "../../schemas/text.ts";
import { isTerminal, type Paint, painterFor } from "./print.ts";
import { checkLine } from "./summary.ts";

export interface Progress {
  show(event: RunEvent): void;
  stop(): void;
}

/** A live view on a terminal, and plain lines anywhere else. */
export async function startProgress(state: RunState): Promise<Progress> {
  const paint = painterFor(process.stderr);
  if (isTerminal(process.stderr)) return new (await import("./live-view.ts")).LiveView(state, paint);
  const isNews = (event: RunEvent): boolean =>
    event.type !== "run" && (event.type !== "stage" || event.status === "running");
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
      return event.status === "running" ? `${event.name}…` : `${event.name} ${event.status}`;
    case "action":
      return `  ${event.agent}: ${oneLine(event.text, 300)}`;
    case "check":
      return `  ${event.onBase ? "on the base: " : ""}${checkLine(event, paint)}`;
    case "notice":
      return paint("yellow", `  ${oneLine(event.text, 500)}`);
  }
}
