const GAP_MS = 1000;
/** After this many in quick succession, there is one for each `STEADY_MS`. */
export const BURST = 10;
export const STEADY_MS = 30_000;

interface Pace {
  /** It has been asked for, and has not begun. */
  isDue: boolean;
  lastAt: number;
  /** From then on it has its whole burst again. */
  restedAt: number;
}

/** Does a job for each key soon after it is asked for, and not too often. Every request is followed by a job's start. */
export class Throttle {
  readonly #paces = new Map<string, Pace>();
  #working: Promise<unknown> = Promise.resolve();

  /** Jobs run one at a time, and deal with their own errors. One that waits does not keep the process alive. */
  ask(key: string, job: () => Promise<void>): void {
    const now = performance.now();
    const before = this.#paces.get(key) ?? { isDue: false, lastAt: now - GAP_MS, restedAt: now };
    if (before.isDue) return;
    const at = Math.max(now, before.lastAt + GAP_MS, before.restedAt - (BURST - 1) * STEADY_MS);
    const pace = { isDue: true, lastAt: at, restedAt: Math.max(before.restedAt, at) + STEADY_MS };
    this.#forgetRested(now);
    this.#paces.set(key, pace);
    const begin = (): Promise<void> => {
      pace.isDue = false;
      return job();
    };
    setTimeout(() => (this.#working = this.#working.then(begin).catch(() => {})), at - now).unref();
  }

  #forgetRested(now: number): void {
    for (const [key, { isDue, restedAt }] of this.#paces) if (!isDue && restedAt < now) this.#paces.delete(key);
  }
}
