import * as z from "zod";
import type { RunEvent } from "./event.ts";
import { topicsOf } from "./notification.ts";
import { isAttempt } from "./run-figures.ts";
import { oneLine } from "./text.ts";

const LAST_RUNS = 5;
const TEXT_CHARS = 400;

/** The events that alerts come of, whatever a receiver subscribes to. */
export const WATCHED = ["run", "deployment"];

/** What a webhook is sent. `id` is the same each time that one alert is sent. */
export const Alert = z.object({
  id: z.string(),
  kind: z.enum(["low-success", "failed-changes", "needs-person", "event"]),
  run: z.string(),
  at: z.string(),
  text: z.string(),
  /** The event that set it off. */
  event: z.looseObject({}),
});
export type Alert = z.infer<typeof Alert>;

const Outcomes = z.array(z.object({ run: z.string(), hasFailed: z.boolean() }));
type Outcomes = z.infer<typeof Outcomes>;

/** The last runs that ended, and the last that deployed. */
const Recent = z.object({ runs: Outcomes, changes: Outcomes });
export type Recent = z.infer<typeof Recent>;

/** One receiver's place in the events, and the alerts up to there that it has yet to take. */
export const Feed = z.object({
  seq: z.number(),
  recent: Recent,
  outbox: z.array(Alert),
  /** How often the first in the outbox has failed, and when it is due again. */
  failures: z.number(),
  dueAt: z.number(),
});
export type Feed = z.infer<typeof Feed>;

/** The alerts that one event sets off. `pipeline` is that of its run. */
export function alertsAfter(
  before: Recent,
  event: RunEvent,
  { pipeline, topics }: { pipeline: string; topics: string[] },
): { recent: Recent; alerts: Alert[] } {
  const recent = recentAfter(before, event, pipeline);
  const { run, at, seq } = event;
  const alerts: Alert[] = [];
  const add = (kind: Alert["kind"], text: string): void =>
    void alerts.push({ id: `${run}/${seq}/${kind}`, kind, run, at, text, event });
  if (event.type === "run" && event.status === "waiting")
    add("needs-person", `${run} needs a person: ${gistOf(event)}\nSee: waggle status ${run}`);
  else if (topicsOf(event).some((topic) => topics.includes(topic)))
    add("event", `${run}: ${topicsOf(event).at(-1)?.replace(".", " ")}. ${gistOf(event)}`.trim());
  if (isSuccessLow(recent.runs) && !isSuccessLow(before.runs))
    add("low-success", `Success is under 50%: ${tally(recent.runs, "runs")}`);
  if (areChangesFailing(recent.changes) && !areChangesFailing(before.changes))
    add("failed-changes", `Failed changes are over 30%: ${tally(recent.changes, "deployments")}`);
  return { recent, alerts };
}

// Both rates are of five, also while there are fewer: an alert comes as soon as the rest could not prevent it.

function isSuccessLow(runs: Outcomes): boolean {
  return 1 - failedIn(runs).length / LAST_RUNS < 0.5;
}

function areChangesFailing(changes: Outcomes): boolean {
  return failedIn(changes).length / LAST_RUNS > 0.3;
}

/** A run that ends again takes its own place. A deployment that has failed stays failed. */
function recentAfter(recent: Recent, event: RunEvent, pipeline: string): Recent {
  const { run } = event;
  const noting = (outcomes: Outcomes, hasFailed: boolean): Outcomes =>
    [...outcomes.filter((each) => each.run !== run), { run, hasFailed }].slice(-LAST_RUNS);
  if (event.type === "deployment" && event.status !== "unknown") {
    const hasFailed = event.status === "failed" || failedIn(recent.changes).includes(run);
    return { ...recent, changes: noting(recent.changes, hasFailed) };
  }
  const isEnd = event.type === "run" && (event.status === "done" || event.status === "failed");
  return isEnd && isAttempt(pipeline) ? { ...recent, runs: noting(recent.runs, event.status === "failed") } : recent;
}

function failedIn(outcomes: Outcomes): string[] {
  return outcomes.filter(({ hasFailed }) => hasFailed).map(({ run }) => run);
}

function tally(outcomes: Outcomes, noun: string): string {
  const failed = failedIn(outcomes);
  return `${failed.length} of the last ${outcomes.length} ${noun} failed (${failed.join(", ")}).`;
}

function gistOf(event: RunEvent): string {
  const fields: Record<string, unknown> = event;
  const text = ["agent", "name", "title", "text", "detail", "reason"].flatMap((name) => fields[name] || []).join(": ");
  const url = typeof fields.url === "string" && !text.includes(fields.url) ? oneLine(fields.url, 200) : "";
  return `${oneLine(text, TEXT_CHARS - url.length)} ${url}`.trim();
}
