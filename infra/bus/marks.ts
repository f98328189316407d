import { digest } from "../system/files.ts";
import type { Table } from "./table.ts";

/** Facts that hold for the whole fleet for a while, such as that a model is down or that someone does a chore. */
export class Marks {
  constructor(private readonly table: Table<{ until: number }>) {}

  async has(name: string): Promise<boolean> {
    return (await this.until(name)) > Date.now();
  }

  async until(name: string): Promise<number> {
    return (await this.table.get(keyOf(name)))?.until ?? 0;
  }

  set(name: string, forMs: number): Promise<void> {
    return this.table.put(keyOf(name), { until: Date.now() + forMs });
  }

  /** Sets a mark unless it is set, and returns whether it did. */
  async take(name: string, forMs: number): Promise<boolean> {
    let isFree = false;
    await this.table.update(keyOf(name), (mark) => {
      isFree = !mark || mark.until <= Date.now();
      return isFree || !mark ? { until: Date.now() + forMs } : mark;
    });
    return isFree;
  }

  removeOlder(than: Date): Promise<void> {
    return this.table.deleteOlder(than, "mark.*");
  }
}

function keyOf(name: string): string {
  return `mark.${digest(name)}`;
}
