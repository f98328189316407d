import type { Bus } from "../../infra/bus/bus.ts";
import { storeTexts } from "../../infra/bus/store-run.ts";
import { readHomeConfig } from "../../infra/config/config-files.ts";
import type { NewRun } from "../../infra/config/new-run.ts";
import type { Holds } from "../../infra/system/holds.ts";
import { Trackers } from "../../infra/trackers/trackers.ts";
import type { Daemon } from "../../schemas/daemon.ts";
import type { EventBody } from "../../schemas/event.ts";
import { RunFailure } from "../../schemas/failure.ts";
import type { HomeConfig } from "../../schemas/home-config.ts";
import type { Order } from "../../schemas/order.ts";
import { beginRun, giveOrder } from "../orders.ts";
import type { WorkerParts } from "../step.ts";

type Action = Extract<EventBody, { type: "daemon" }>["action"];

/** One poll of one daemon, and the few things that each part of it does. */
export class Shift {
  readonly bus: Bus;

  constructor(
    readonly worker: WorkerParts,
    public daemon: Daemon,
    readonly holds: Holds,
    private readonly signal: AbortSignal,
  ) {
    this.bus = worker.bus;
  }

  get config(): HomeConfig {
    return readHomeConfig(this.worker.home);
  }

  get trackers(): Trackers {
    return new Trackers({ env: this.worker.home.env, config: this.config }, this.bus.marks);
  }

  async change(changeOf: (daemon: Daemon) => Partial<Daemon>): Promise<void> {
    this.daemon = await this.bus.daemons.change(this.daemon.id, changeOf);
  }

  /** What has a `key` is told once, though several polls find it. */
  async tell(action: Action, text: string, issue?: string, key?: string): Promise<void> {
    this.worker.log.info({ run: this.daemon.id, event: "daemon" }, text);
    await this.bus.events.emit(this.daemon.id, { type: "daemon", action, issue, text }, key);
  }

  /** The run is listed first, so that a poll that is cut short leaves none that the daemon does not know. */
  async start(planned: NewRun): Promise<void> {
    const { id } = planned.state;
    await this.change(({ runs }) => ({ runs: [...new Set([...runs, id])] }));
    if (this.signal.aborted || this.daemon.status !== "running")
      throw new RunFailure("cancelled", "The poll was called off.");
    await beginRun(this.bus, await storeTexts(this.bus, planned));
  }

  order(order: Order): Promise<void> {
    return giveOrder(this.bus, order);
  }
}
