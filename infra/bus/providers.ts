import { setTimeout as sleep } from "node:timers/promises";
import { afterRefusal, afterRequest, type Pace, UNHINDERED } from "../../schemas/pace.ts";
import { digest } from "../system/files.ts";
import { Turns } from "../system/turns.ts";
import type { Table } from "./table.ts";

/** What the whole fleet knows of the model providers. One is known by its address, which is stored only as a digest. */
export class Providers {
  readonly #turns = new Turns();

  constructor(private readonly paces: Table<Pace>) {}

  /** Returns when a request may go out. A worker's requests queue here, and only the first of them asks NATS. */
  async admit(address: string, perMinute: number | undefined, signal: AbortSignal): Promise<void> {
    const key = keyOf(address);
    const wait = async (): Promise<void> => {
      for (let waitMs = 1; waitMs > 0; ) {
        await this.paces.update(key, (pace = UNHINDERED) => {
          waitMs = pace.nextAt - Date.now();
          return waitMs > 0 ? pace : afterRequest(pace, Date.now(), perMinute);
        });
        if (waitMs > 0) await sleep(waitMs, undefined, { signal }).catch(() => signal.throwIfAborted());
      }
    };
    await this.#turns.take(key, wait, signal);
  }

  async slowDown(address: string, sentAt: number, pauseMs: number): Promise<void> {
    await this.paces.update(keyOf(address), (pace = UNHINDERED) => afterRefusal(pace, Date.now(), sentAt, pauseMs));
  }
}

function keyOf(address: string): string {
  return `pace.${digest(address)}`;
}
