import { ensureStack } from "../infra/stack/stack.ts";
import type { RunEvent } from "../schemas/event.ts";
import type { RunState, RunStatus } from "../schemas/run-state.ts";
import type { Client } from "./client.ts";

const TICK_MS = 1000;

export interface Following {
  /** The last event that has been seen already. */
  after?: number;
  onEvent(event: RunEvent): void;
  until(state: RunState): boolean;
  /** Stops following. The run goes on. */
  signal?: AbortSignal;
}

/** Hands on a run's events as they come, and returns its state at the end. Keeps the local stack up meanwhile. */
export async function follow(client: Client, id: string, following: Following): Promise<RunState> {
  const { bus } = client;
  const { onEvent, until, signal } = following;
  let { after = 0 } = following;
  let wake = (): void => {};
  const ring = (): void => wake();
  const stopWatching = bus.events.watch(id, ring);
  const keeper = keepStackUp(client, ring);
  signal?.addEventListener("abort", ring);
  try {
    // A state is saved before its events are sent. If the last of them never comes, a second look will do.
    for (let announced: RunStatus | undefined, firstLook = Number.POSITIVE_INFINITY; ; ) {
      const woken = new Promise<void>((resolve) => (wake = resolve));
      for await (const event of bus.events.read(id, after)) {
        after = event.seq;
        if (event.type === "run") announced = event.status;
        onEvent(event);
      }
      const state = await bus.runs.get(id);
      if (!state) throw new Error(`The run ${id} is no longer stored.`);
      firstLook = until(state) ? Math.min(firstLook, Date.now()) : Number.POSITIVE_INFINITY;
      const isOver = until(state) && (announced === state.status || Date.now() - firstLook > TICK_MS);
      if (isOver || signal?.aborted) return state;
      await woken;
    }
  } catch (error) {
    throw keeper.failure ?? error;
  } finally {
    stopWatching();
    keeper.stop();
    signal?.removeEventListener("abort", ring);
  }
}

export async function lastEventSeq({ bus }: Client, id: string): Promise<number> {
  let seq = 0;
  for await (const event of bus.events.read(id)) seq = event.seq;
  return seq;
}

/** If the stack cannot be kept up, the connection is closed, which ends whatever is waiting on it. */
export function keepStackUp(client: Client, onTick: () => void): { failure?: unknown; stop(): void } {
  let isBusy = false;
  const tick = async (): Promise<void> => {
    if (isBusy) return;
    isBusy = true;
    await ensureStack(client.home, { onlyRevive: true, say: client.say }).catch((error) => {
      keeper.failure = error;
      return client.close();
    });
    isBusy = false;
    onTick();
  };
  const timer = setInterval(tick, TICK_MS);
  const keeper: ReturnType<typeof keepStackUp> = { stop: () => clearInterval(timer) };
  return keeper;
}
