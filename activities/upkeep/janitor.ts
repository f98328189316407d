import { collectRuns } from "../../infra/bus/retention.ts";
import { readHomeConfig } from "../../infra/config/config-files.ts";
import { logOf } from "../../infra/stack/servers.ts";
import { isDiskLow } from "../../infra/system/disk.ts";
import { trimLog } from "../../infra/system/processes.ts";
import { collectCache } from "../../infra/workspace/cache.ts";
import { toMs } from "../../schemas/duration.ts";
import { DEFAULT_KEEP, type Keep } from "../../schemas/home-config.ts";
import { toBytes } from "../../schemas/size.ts";
import type { Collected } from "../../schemas/worker.ts";
import type { WorkerParts } from "../step.ts";

const CACHE_EVERY_MS = 600_000;
const LOW_DISK_EVERY_MS = 10_000;
const RUNS_EVERY_MS = 3_600_000;
/** A worker that has just started has a run waiting for it. */
const FIRST_AFTER_MS = 60_000;

/** Keeps a worker's disk, and NATS, within `keep` in `config.yaml`. */
export class Janitor {
  #collectedAt = Date.now() - CACHE_EVERY_MS + FIRST_AFTER_MS;

  constructor(private readonly worker: WorkerParts) {}

  /** One worker of the fleet sees to the runs. */
  async collectIfDue(): Promise<void> {
    const { home, bus } = this.worker;
    if (Date.now() - this.#collectedAt < (isDiskLow(home.work) ? LOW_DISK_EVERY_MS : CACHE_EVERY_MS)) return;
    await this.#collectDisk();
    if (await bus.marks.take("collecting runs", RUNS_EVERY_MS)) await this.#collectRuns();
  }

  async collect(): Promise<Collected> {
    return { ...(await this.#collectDisk()), runs: await this.#collectRuns() };
  }

  get keep(): Keep {
    return { ...DEFAULT_KEEP, ...readHomeConfig(this.worker.home).keep };
  }

  /** Runs belong to the whole fleet, so the worker that would keep the most decides. Any that is silent might be it. */
  async #collectRuns(): Promise<number> {
    const { bus } = this.worker;
    const answers = await Promise.all(
      (await bus.workers.list()).map(({ id }) => bus.workers.ask<Keep>(id, { type: "keep" })),
    );
    if (answers.includes("silent")) return 0;
    const wishes = [this.keep, ...answers.flatMap((answer) => (typeof answer === "string" ? [] : answer.value))];
    const most = (key: keyof Keep, measure: (text: string) => number): string =>
      wishes.map((wish) => wish[key]).reduce((a, b) => (measure(b) > measure(a) ? b : a));
    return collectRuns(bus, { ...this.keep, runAge: most("runAge", toMs), runSize: most("runSize", toBytes) });
  }

  async #collectDisk(): Promise<Omit<Collected, "runs">> {
    const { home, turns } = this.worker;
    this.#collectedAt = Date.now();
    const collected = await turns.take("collecting", () => collectCache(home, this.keep));
    for (const name of ["worker", "keeper", "temporal", "nats"]) trimLog(logOf(home, name));
    return collected;
  }
}
