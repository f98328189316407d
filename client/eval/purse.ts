import { sum } from "../../schemas/figures.ts";
import type { Usage } from "../../schemas/usage.ts";

export interface Amount {
  usd: number;
  calls: number;
}

/** The cap on all of an eval's runs. An open run counts with all that it may spend, and a stopped one with what it has. */
export class Purse {
  readonly #runs = new Map<string, Amount & { isOpen: boolean }>();
  readonly #waiting: (() => void)[] = [];

  constructor(readonly total: Amount) {}

  hold(run: string, { usd, calls }: Amount): void {
    this.#runs.set(run, { usd, calls, isOpen: true });
  }

  settle(run: string, { knownUsd: usd, calls }: Usage): void {
    this.#runs.set(run, { usd, calls, isOpen: false });
    for (const wake of this.#waiting.splice(0)) wake();
  }

  /** Waits for as long as open runs may yet give back enough. After that, a run gets what is left, if anything is. */
  async grant(run: string, wanted: Amount): Promise<Amount | undefined> {
    for (;;) {
      const others = [...this.#runs].flatMap(([id, amount]) => (id === run ? [] : amount));
      const most = (unit: keyof Amount): number =>
        Math.min(wanted[unit], this.total[unit] - sum(others.map((amount) => amount[unit])));
      const granted = { usd: most("usd"), calls: most("calls") };
      const isShort = granted.usd < wanted.usd || granted.calls < wanted.calls;
      if (isShort && others.some(({ isOpen }) => isOpen)) {
        await new Promise<void>((wake) => this.#waiting.push(wake));
        continue;
      }
      const spent = this.#runs.get(run) ?? { usd: 0, calls: 0 };
      if (isShort && (granted.usd <= spent.usd || granted.calls <= spent.calls)) return undefined;
      this.hold(run, granted);
      return granted;
    }
  }
}
