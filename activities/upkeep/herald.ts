import { statSync } from "node:fs";
import { readHomeConfig } from "../../infra/config/config-files.ts";
import { messageOf } from "../../schemas/failure.ts";
import type { Receiver } from "../../schemas/notification.ts";
import { Courier, type Post } from "./courier.ts";

/** Keeps a courier going for each entry of `notifications` in `config.yaml`. With none, it asks nothing of NATS. */
export class Herald {
  #configuredAt = 0;
  #couriers: Courier[] = [];

  constructor(private readonly post: Post) {}

  /** Waits for no receiver, so that a slow one holds up no other. */
  serveAll(): void {
    const { home, log } = this.post;
    const changedAt = statSync(home.config, { throwIfNoEntry: false })?.mtimeMs ?? 0;
    if (changedAt !== this.#configuredAt) {
      this.#configuredAt = changedAt;
      const courierFor = (receiver: Receiver, index: number): Courier =>
        new Courier(this.post, receiver, `notifications.${index}`, changedAt);
      this.#couriers = (readHomeConfig(home).notifications ?? []).map(courierFor);
    }
    for (const courier of this.#couriers) courier.serve().catch((error) => log.warn(messageOf(error)));
  }
}
