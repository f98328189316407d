/** Lets so many pieces of work go on at once. Those that wait are served in order. */
export class Slots {
  #used = 0;
  readonly #waiting = new Set<() => void>();

  constructor(readonly size: number) {}

  async whenFree<T>(work: () => Promise<T>, signal: AbortSignal): Promise<T> {
    await this.take(signal);
    try {
      return await work();
    } finally {
      this.release();
    }
  }

  async take(signal: AbortSignal): Promise<void> {
    signal.throwIfAborted();
    if (this.tryTake()) return;
    await new Promise<void>((resolve, reject) => {
      const giveUp = (): void => void (this.#waiting.delete(grant) && reject(signal.reason));
      const grant = (): void => {
        signal.removeEventListener("abort", giveUp);
        resolve();
      };
      this.#waiting.add(grant);
      signal.addEventListener("abort", giveUp, { once: true });
    });
  }

  tryTake(): boolean {
    if (this.#used >= this.size) return false;
    this.seize();
    return true;
  }

  /** Takes one even if none is free. */
  seize(): void {
    this.#used++;
  }

  release(): void {
    this.#used--;
    const [grant] = this.#waiting;
    if (!grant || !this.tryTake()) return;
    this.#waiting.delete(grant);
    grant();
  }
}
