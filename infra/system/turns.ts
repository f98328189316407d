import { once } from "node:events";

/** Lets work that has the same key take turns, so that the second finds what the first has made. */
export class Turns {
  readonly #last = new Map<string, Promise<unknown>>();

  /** `signal` ends the wait for one's turn. */
  async take<T>(key: string, work: () => Promise<T>, signal?: AbortSignal): Promise<T> {
    const before = this.#last.get(key);
    let finish = (): void => {};
    const mine = Promise.all([before, new Promise<void>((resolve) => (finish = resolve))]);
    this.#last.set(key, mine);
    void mine.then(() => this.#last.get(key) === mine && this.#last.delete(key));
    try {
      if (before && !signal?.aborted) await Promise.race(signal ? [before, once(signal, "abort")] : [before]);
      signal?.throwIfAborted();
      return await work();
    } finally {
      finish();
    }
  }
}
