import { setTimeout as sleep } from "node:timers/promises";
import type { Dispatcher } from "../../infra/temporal/dispatcher.ts";
import { sweep } from "../../infra/workspace/cache.ts";
import { messageOf } from "../../schemas/failure.ts";
import type { WorkerParts } from "../step.ts";
import { Herald } from "./herald.ts";
import type { Janitor } from "./janitor.ts";
import { reconcile } from "./reconcile.ts";

const TICK_MS = 2000;

/** Starts what a worker does between steps, for as long as it takes work. */
export function startUpkeep(worker: WorkerParts, pool: string, janitor: Janitor, dispatcher: Dispatcher): void {
  const { bus, home, log, handOver } = worker;
  const warn = (error: unknown): void => log.warn(messageOf(error));
  const repeat = async (chore: () => Promise<void>): Promise<void> => {
    for (; !handOver.aborted; await sleep(TICK_MS, undefined, { ref: false })) await chore().catch(warn);
  };
  const herald = new Herald(worker);
  sweep(home).catch(warn);
  void repeat(() => janitor.collectIfDue());
  void repeat(() => reconcile(bus, dispatcher, pool));
  void repeat(async () => herald.serveAll());
}
