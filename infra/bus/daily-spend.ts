import { Turns } from "../system/turns.ts";
import type { Table } from "./table.ts";

/** What the whole fleet has spent on each day (UTC), of what has a known price. */
export class DailySpend {
  readonly #turns = new Turns();
  #unwritten = 0;

  constructor(private readonly days: Table<{ usd: number }>) {}

  async today(): Promise<number> {
    return (await this.days.get(todaysKey()))?.usd ?? 0;
  }

  /** All that a worker's agents add during one write goes into the next, so they do not compete for the record. */
  async add(usd: number): Promise<void> {
    this.#unwritten += usd;
    await this.#turns.take("", async () => {
      const more = this.#unwritten;
      this.#unwritten = 0;
      if (more) await this.days.update(todaysKey(), (day) => ({ usd: (day?.usd ?? 0) + more }));
    });
  }
}

function todaysKey(): string {
  return `day.${new Date().toISOString().slice(0, 10)}`;
}
