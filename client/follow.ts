import type { RunEvent } from "../schemas/event.ts";
import type { RunState, RunStatus } from "../schemas/run-state.ts";
import { noWorkerLine } from "../schemas/wording.ts";
import type { Client } from "./client.ts";
import { TICK_MS, watch } from "./watch.ts";

const EMPTY_LOOKS = 4;

export interface Following {
  /** The last event that has been seen already. */
  after?: number;
  onEvent(event: RunEvent): void;
  until(state: RunState): boolean;
  /** Stops following. The run goes on. */
  signal?: AbortSignal;
}

/** Hands on a run's events as they come, and returns its state at the end. Keeps the local stack up meanwhile. */
export function follow(client: Client, id: string, following: Following): Promise<RunState> {
  const { bus } = client;
  const { onEvent, until, signal } = following;
  let { after = 0 } = following;
  let announced: RunStatus | undefined;
  let firstLook = Number.POSITIVE_INFINITY;
  const look = async (): Promise<RunState | undefined> => {
    for await (const event of bus.events.read(id, after)) {
      after = event.seq;
      if (event.type === "run") announced = event.status;
      onEvent(event);
    }
    const state = await bus.runs.get(id);
    if (!state) throw new Error(`The run ${id} is no longer stored.`);
    // A state is saved before its events are sent. If the last of them never comes, a second look will do.
    firstLook = until(state) ? Math.min(firstLook, Date.now()) : Number.POSITIVE_INFINITY;
    const isOver = until(state) && (announced === state.status || Date.now() - firstLook > TICK_MS);
    return isOver || signal?.aborted ? state : undefined;
  };
  return watch(client, { subscribe: (wake) => bus.events.watch(id, wake), look, signal });
}

/** Returns the run as it is once the condition holds, or at `signal`. */
export function waitFor(
  client: Client,
  { id }: RunState,
  until: Following["until"],
  signal?: AbortSignal,
): Promise<RunState> {
  return follow(client, id, { onEvent() {}, until, signal });
}

/** It goes on following its pull request, but its work is there for people to see. */
export function isProposed({ status, pullRequest }: RunState): boolean {
  return status === "running" && pullRequest?.state === "open";
}

/** Whether whoever waits for a run has nothing more to wait for. */
export function endsWait(state: RunState, untilPullRequest = false): boolean {
  return state.status !== "running" || (untilPullRequest && isProposed(state));
}

/** Tells once each time that a run's pool is left with no worker. Returns the way to stop. */
export function watchPool({ bus, toldEmpty }: Client, { pool }: RunState, tell: (text: string) => void): () => void {
  let [emptyLooks, isWatching] = [0, true];
  const look = async (): Promise<void> => {
    const isEmpty = await bus.workers.isEmpty(pool);
    // A worker that is being replaced is away for a moment.
    emptyLooks = isEmpty ? emptyLooks + 1 : 0;
    if (!isEmpty) toldEmpty.delete(pool);
    if (!isWatching || emptyLooks < EMPTY_LOOKS || toldEmpty.has(pool)) return;
    toldEmpty.add(pool);
    tell(noWorkerLine(pool));
  };
  const timer = setInterval(look, TICK_MS);
  return () => {
    isWatching = false;
    clearInterval(timer);
  };
}

/** The place after which a run's new events come. */
export function lastEventSeq({ bus }: Client, id: string): Promise<number> {
  return bus.events.seqBeforeLast(id, 0);
}
