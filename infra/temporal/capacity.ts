import { setTimeout as sleep } from "node:timers/promises";
import { ApplicationFailure } from "@temporalio/activity";
import type { CustomSlotSupplier, SlotInfo } from "@temporalio/worker";
import { Slots } from "../system/slots.ts";

const LOOK_AGAIN_MS = 100;

/** A worker's room for one kind of work, which comes from its pool's queue and from its own. */
export class Capacity {
  used = 0;
  /** A poll of the pool's queue holds one too, so the worker asks only for what it has room for. */
  readonly #slots: Slots;

  /** While `isAble` is false the worker takes nothing, and leaves the work to those who could do it. */
  constructor(
    readonly size: number,
    private readonly isAble: () => boolean,
  ) {
    this.#slots = new Slots(size);
  }

  supplier<Info extends SlotInfo>(): CustomSlotSupplier<Info> {
    const slots = this.#slots;
    return {
      type: "custom",
      reserveSlot: async (_, signal) => {
        for (await slots.take(signal); !this.isAble(); await slots.take(signal)) {
          slots.release();
          await sleep(LOOK_AGAIN_MS, undefined, { signal });
        }
        return {};
      },
      tryReserveSlot: () => (this.isAble() && slots.tryTake() ? {} : null),
      markSlotUsed() {},
      releaseSlot: () => slots.release(),
    };
  }

  /** A step may come to a poll that went out while there was still room. It is then sent back to the queue. */
  async run<T>(work: () => Promise<T>, isFromOwnQueue: boolean): Promise<T> {
    if (this.used >= this.size || !this.isAble()) throw ApplicationFailure.retryable("No worker has room.", "internal");
    this.used++;
    if (isFromOwnQueue) this.#slots.seize();
    try {
      return await work();
    } finally {
      this.used--;
      if (isFromOwnQueue) this.#slots.release();
    }
  }
}
