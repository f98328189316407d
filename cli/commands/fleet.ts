import { collectGarbage, drainWorker, fleetStatus, type Scaling, scalePool } from "../../client/fleet/fleet.ts";
import { Keeper } from "../../client/fleet/keeper.ts";
import { externalStack } from "../../infra/stack/stack.ts";
import { homeOf } from "../../infra/system/home.ts";
import { formatMs } from "../../schemas/duration.ts";
import { formatBytes } from "../../schemas/size.ts";
import { listSome, oneLine, plural } from "../../schemas/text.ts";
import { formatUsd } from "../../schemas/usage.ts";
import type { FleetView, PoolView } from "../../schemas/views/fleet.ts";
import type { WorkerReport } from "../../schemas/worker.ts";
import { print, printJson, say, table } from "../output/print.ts";
import { type JsonOption, withClient } from "../with-client.ts";

const MOST_AGENTS_SHOWN = 3;

export function status({ json }: JsonOption): Promise<void> {
  return withClient(async (client) => {
    const fleet = await fleetStatus(client);
    if (json) printJson(fleet);
    else print(linesOf(fleet).join("\n"));
  });
}

export async function scale(
  pool: string,
  count: Scaling["count"],
  { json, ...bounds }: JsonOption & Omit<Scaling, "count">,
): Promise<void> {
  const home = homeOf(process.env);
  // Workers would take half a minute to give up on servers that are named wrongly.
  if (externalStack(home) && count !== 0) await withClient(async (client) => void (await client.dispatcher()));
  const workers = (await scalePool(home, pool, { count, ...bounds }, say)).workers.filter((each) => each.pool === pool);
  if (json) return printJson({ pool, scale: count, workers });
  const following = count === "auto" ? " for now, and follows the demand" : "";
  print(`This machine keeps ${plural(workers.length, "worker")} in the pool "${pool}"${following}.`);
}

export function drain(prefix: string, { json, wait = false }: JsonOption & { wait?: boolean }): Promise<void> {
  return withClient(async (client) => {
    const worker = await drainWorker(client, prefix, wait);
    if (json) printJson({ ...worker, hasEnded: wait });
    else
      print(
        wait ? `${worker.id} has ended.` : `${worker.id} takes nothing new, and ends once it has handed over its work.`,
      );
  });
}

export function collect({ json }: JsonOption): Promise<void> {
  return withClient(async (client) => {
    const collected = await collectGarbage(client);
    const { runs, folders, bytes } = collected;
    if (json) printJson(collected);
    else print(`Deleted ${plural(runs, "run")}, and ${plural(folders, "cached folder")} with ${formatBytes(bytes)}.`);
  });
}

export function keep(): Promise<void> {
  return new Keeper(homeOf(process.env), say).run();
}

function linesOf({ pools, workers, spend, storage }: FleetView): string[] {
  const workerHeads = ["WORKER", "POOL", "HOST", "PID", "VERSION", "STATUS", "AGENTS", "BUILDS", "AT WORK"];
  const budget = spend.dailyBudget ? ` of ${formatUsd(spend.dailyBudget)}` : "";
  const copies = storage.replicas > 1 ? `${storage.replicas} copies` : "one copy";
  return [
    ...table([["POOL", "WORKERS", "BACKLOG", "OLDEST", "THIS MACHINE"], ...pools.map(poolRow)]),
    "",
    ...(workers.length ? table([workerHeads, ...workers.map(workerRow)]) : ["There is no worker."]),
    "",
    `Spent today (UTC): ${formatUsd(spend.todayUsd)}${budget}. NATS holds ${formatBytes(storage.bytes)}, in ${copies}.`,
  ];
}

function poolRow({ name, workers, backlog, backlogAgeMs, scale }: PoolView): string[] {
  const kept = scale ? `${scale.count}${scale.auto ? ` (auto, ${scale.auto.min} to ${scale.auto.max})` : ""}` : "-";
  return [name, String(workers), String(backlog), backlog ? formatMs(backlogAgeMs) : "-", kept];
}

function workerRow({ id, pool, host, pid, version, status, slots, agents }: WorkerReport): string[] {
  const shares = [slots?.agents, slots?.builds].map((kind) => (kind ? `${kind.used}/${kind.size}` : "-"));
  const names = agents.map(({ run, agent }) => `${run}/${agent}`);
  return [id, pool, host, String(pid), version, status, ...shares, listSome(names, MOST_AGENTS_SHOWN)].map((cell) =>
    oneLine(cell, 300),
  );
}
