import { ensureStack } from "../infra/stack/stack.ts";
import { Unreachable } from "../schemas/failure.ts";
import type { Client } from "./client.ts";

export const TICK_MS = 1000;

interface Watching<T> {
  /** Calls `wake` when there may be news. Returns the way to stop. */
  subscribe(wake: () => void): () => void;
  /** Returns a value to end the watch. */
  look(): Promise<T | undefined>;
  signal?: AbortSignal;
}

/** Looks now, at any news, at `signal` and once a tick, which finds what came while the connection was down. */
export async function watch<T>(client: Client, { subscribe, look, signal }: Watching<T>): Promise<T> {
  let wake = (): void => {};
  const ring = (): void => wake();
  const unsubscribe = subscribe(ring);
  const keeper = keepStackUp(client, ring);
  signal?.addEventListener("abort", ring);
  try {
    for (;;) {
      const woken = new Promise<void>((resolve) => (wake = resolve));
      const found = await look().catch((error) => {
        if (!(error instanceof Unreachable) || signal?.aborted) throw error;
        return void client.say("NATS does not answer. Still waiting for it.");
      });
      if (found !== undefined) return found;
      await woken;
    }
  } catch (error) {
    throw keeper.failure ?? client.explained(error);
  } finally {
    unsubscribe();
    keeper.stop();
    signal?.removeEventListener("abort", ring);
  }
}

/** If the stack cannot be kept up, the connection is closed, which ends whatever is waiting on it. */
function keepStackUp(client: Client, onTick: () => void): { failure?: unknown; stop(): void } {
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
