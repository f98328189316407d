import type { RunEvent } from "../schemas/event.ts";
import type { RunState, RunStatus } from "../schemas/run-state.ts";
import type { Client } from "./client.ts";
import { TICK_MS, watch } from "./watch.ts";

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

export async function lastEventSeq({ bus }: Client, id: string): Promise<number> {
  let seq = 0;
  for await (const event of bus.events.read(id)) seq = event.seq;
  return seq;
}
