import { storageOf } from "../../infra/bus/layout.ts";
import { readHomeConfig } from "../../infra/config/config-files.ts";
import { ensureStack, type Stack } from "../../infra/stack/stack.ts";
import { readState } from "../../infra/stack/state.ts";
import type { Home } from "../../infra/system/home.ts";
import { eventually, isAlive } from "../../infra/system/processes.ts";
import { MOST_WORKERS } from "../../schemas/choices.ts";
import { Refusal } from "../../schemas/failure.ts";
import { assertPoolName, DEFAULT_POOL } from "../../schemas/names.ts";
import { poolConfig, routesOf, type Scale } from "../../schemas/pool.ts";
import type { FleetView, PoolView } from "../../schemas/views/fleet.ts";
import type { Collected, WorkerReport } from "../../schemas/worker.ts";
import type { Client } from "../client.ts";
import { pick } from "../pick.ts";

const IDLE_EXIT_MS = 3000;
const DRAIN_MS = 180_000;
const COLLECT_MS = 1_800_000;

export async function fleetStatus(client: Client): Promise<FleetView> {
  const { bus, home } = client;
  const [workers, runs, dispatcher] = await Promise.all([
    bus.workers.list(),
    client.index.heads(),
    client.dispatcher(),
  ]);
  const [config, scales] = [readHomeConfig(home), new Map(Object.entries(readState(home)?.scales ?? {}))];
  const inUse = [...workers, ...runs.filter(({ status }) => status === "running")].map(({ pool }) => pool);
  const named = [DEFAULT_POOL, ...inUse, ...scales.keys(), ...Object.keys(config.pools ?? {})];
  const names = new Set([...named, ...named.flatMap((pool) => routesOf(config, pool))]);
  const viewOf = async (name: string): Promise<PoolView> => {
    const [{ ageMs, ...waiting }, scale] = [await dispatcher.backlogOf(name), scales.get(name)];
    return {
      name,
      backlog: waiting.agents + waiting.builds + waiting.chores,
      backlogAgeMs: ageMs,
      waiting,
      workers: workers.filter(({ pool }) => pool === name).length,
      scale: scale ? { count: scale.count, auto: scale.auto } : null,
    };
  };
  return {
    pools: await Promise.all([...names].map(viewOf)),
    workers,
    spend: { todayUsd: Number((await bus.dailySpend.today()).toFixed(6)), dailyBudget: config.dailyBudget ?? null },
    storage: await storageOf(bus.connection),
  };
}

export interface Scaling {
  count: number | "auto";
  min?: number;
  max?: number;
}

/** Returns once the new workers are ready. Those that are not wanted hand over their agents at the next turn. */
export async function scalePool(
  home: Home,
  pool: string,
  scaling: Scaling,
  say: (text: string) => void,
): Promise<Stack> {
  assertPoolName(pool);
  const auto = boundsOf(home, pool, scaling);
  const workers = (scales: Record<string, Scale>): Record<string, Scale> => {
    const now = Object.hasOwn(scales, pool) ? (scales[pool]?.count ?? 0) : 0;
    const count = auto ? Math.max(auto.min, Math.min(auto.max, now)) : Number(scaling.count);
    return { [pool]: { count, ...(auto && { auto }), isKept: true } };
  };
  const stack = await ensureStack(home, { workers, startsWork: true, say });
  await eventually(() => !readState(home)?.retiring.some((worker) => isAlive(worker.process)), IDLE_EXIT_MS);
  return stack;
}

/** Has a worker take nothing new, hand over its agents at their next turn, and end. Returns it as it was then. */
export async function drainWorker({ bus }: Client, prefix: string, isAwaited: boolean): Promise<WorkerReport> {
  const missing = `There is no worker "${prefix}". "waggle fleet status" shows them all.`;
  const { id } = pick(await bus.workers.list(), prefix, missing);
  const answer = await bus.workers.ask<WorkerReport>(id, { type: "drain" });
  if (typeof answer === "string")
    throw new Refusal(`${id} does not answer. It may be frozen or cut off: stop its process.`);
  const hasEnded = async (): Promise<boolean> => (await bus.workers.ask(id, { type: "report" })) === "nobody";
  if (isAwaited && !(await eventually(hasEnded, DRAIN_MS))) throw new Error(`${id} has not ended yet.`);
  return answer.value;
}

/** Each disk is collected by one of its workers. */
export async function collectGarbage({ bus }: Client): Promise<Collected> {
  const ready = (await bus.workers.list()).filter(({ status }) => status === "ready");
  if (ready.length === 0)
    throw new Refusal("Garbage is collected by workers, and there is none. Start one: waggle worker");
  const total = { runs: 0, folders: 0, bytes: 0 };
  for (const id of new Map(ready.map((worker) => [worker.disk, worker.id])).values()) {
    const answer = await bus.workers.ask<Collected>(id, { type: "collect" }, COLLECT_MS);
    if (typeof answer === "string") throw new Error(`${id} did not finish collecting.`);
    for (const key of ["runs", "folders", "bytes"] as const) total[key] += answer.value[key];
  }
  return total;
}

function boundsOf(home: Home, pool: string, { count, ...given }: Scaling): Scale["auto"] {
  if (count !== "auto" && (given.min ?? given.max) !== undefined) throw new Refusal('--min and --max go with "auto".');
  if (count !== "auto") return undefined;
  const configured = poolConfig(readHomeConfig(home), pool);
  const max = given.max ?? configured.max ?? MOST_WORKERS;
  const min = given.min ?? configured.min ?? Math.min(1, max);
  if (min > max) throw new Refusal(`The minimum of ${min} workers is above the maximum of ${max}.`);
  return { min, max };
}
