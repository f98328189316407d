/** Lets the events of one change come together. */
const GATHER_MS = 80;
const LEAST_GAP_MS = 700;
/** A slow call is made less often, so that a page never keeps the server busy. */
const GAP_PER_MS_TAKEN = 3;
const MOST_GAP_MS = 15_000;

/** Does `work` again when asked: not too often, and one at a time, so that a late answer never replaces a newer one. */
export class Refresher {
  #isWanted = false;
  #isBusy = false;
  #notBefore = 0;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(
    private readonly work: () => Promise<void>,
    private readonly signal: AbortSignal,
  ) {}

  soon(): void {
    this.#isWanted = true;
    if (this.#isBusy || this.#timer) return;
    this.#timer = setTimeout(() => this.now(), Math.max(GATHER_MS, this.#notBefore - performance.now()));
  }

  async now(): Promise<void> {
    this.#isWanted = true;
    if (this.#isBusy || this.signal.aborted) return;
    clearTimeout(this.#timer);
    [this.#isBusy, this.#isWanted, this.#timer] = [true, false, undefined];
    const began = performance.now();
    await this.work();
    const gapMs = Math.max(LEAST_GAP_MS, (performance.now() - began) * GAP_PER_MS_TAKEN);
    [this.#isBusy, this.#notBefore] = [false, performance.now() + Math.min(gapMs, MOST_GAP_MS)];
    if (this.#isWanted) this.soon();
  }
}
