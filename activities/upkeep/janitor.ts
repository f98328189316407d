import { collectRuns } from "../../infra/bus/retention.ts";
import { readHomeConfig } from "../../infra/config/config-files.ts";
import { logOf } from "../../infra/stack/servers.ts";
import { isDiskLow } from "../../infra/system/disk.ts";
import { trimLog } from "../../infra/system/processes.ts";
import { collectCache } from "../../infra/workspace/cache.ts";
import { DEFAULT_KEEP, type Keep } from "../../schemas/home-config.ts";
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
    if (await bus.marks.take("collecting runs", RUNS_EVERY_MS)) await collectRuns(bus, this.#keep);
  }

  async collect(): Promise<Collected> {
    return { ...(await this.#collectDisk()), runs: await collectRuns(this.worker.bus, this.#keep) };
  }

  get #keep(): Keep {
    return { ...DEFAULT_KEEP, ...readHomeConfig(this.worker.home).keep };
  }

  async #collectDisk(): Promise<Omit<Collected, "runs">> {
    const { home, turns } = this.worker;
    this.#collectedAt = Date.now();
    const collected = await turns.take("collecting", () => collectCache(home, this.#keep));
    for (const name of ["worker", "keeper", "temporal", "nats"]) trimLog(logOf(home, name));
    return collected;
  }
}
