import type { EventBody } from "../../schemas/event.ts";
import type { Followed, PullSettings } from "../../schemas/following.ts";
import type { Run } from "../run.ts";

type PullStatus = Extract<EventBody, { type: "pull-request" }>["status"];

export function pullOf({ state }: Run): Followed {
  return state.pullRequest as Followed;
}

export function rulesOf({ state }: Run): PullSettings {
  return state.settings.pr as PullSettings;
}

export function updatePull(run: Run, change: Partial<Followed>, ...events: EventBody[]): void {
  run.update({ pullRequest: { ...pullOf(run), ...change } }, ...events);
}

export function isDone(run: Run, chore: Followed["done"][number]): boolean {
  return pullOf(run).done.includes(chore);
}

export function markDone(run: Run, chore: Followed["done"][number], ...events: EventBody[]): void {
  updatePull(run, { done: [...pullOf(run).done, chore] }, ...events);
}

export function markUndone(run: Run, chore: Followed["done"][number], ...events: EventBody[]): void {
  if (isDone(run, chore)) updatePull(run, { done: pullOf(run).done.filter((each) => each !== chore) }, ...events);
}

export function pullEvent(run: Run, status: PullStatus, text: string): EventBody {
  const { number, url } = pullOf(run);
  return { type: "pull-request", status, repo: rulesOf(run).repo, number, url, text };
}
