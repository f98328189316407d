import type { Scale } from "../../schemas/pool.ts";
import type { Home } from "../system/home.ts";
import { isAlive, signal } from "../system/processes.ts";
import type { StackState, Worker } from "./state.ts";
import { forget, isCurrent, startKeeper, startWorker, statusOf, usesServers } from "./workers.ts";

export interface CrewOptions {
  /** Bring back what has died, and nothing more: neither replace a worker nor undo a `down`. */
  onlyRevive?: boolean;
  /** The command starts or resumes a run, which should have its PATH, proxies and registries. */
  startsWork?: boolean;
}

/** Whether each pool has its number of workers, and they are the ones that this command would start. */
export function isCrewWhole(home: Home, state: StackState, options: CrewOptions): boolean {
  const { workers, keeper, scales } = state;
  const hasCount = ([pool, { count }]: [string, Scale]): boolean => inPool(workers, pool).length === count;
  const hasKeeper = !needsKeeper(state) || (keeper !== undefined && isFit(home, state, keeper, options));
  return (
    hasKeeper && Object.entries(scales).every(hasCount) && workers.every((each) => isFit(home, state, each, options))
  );
}

/** A worker that is not wanted takes nothing new, and hands over what it has at the next turn. */
export function replaceCrew(
  home: Home,
  state: StackState,
  options: CrewOptions,
): Pick<StackState, "workers" | "retiring" | "keeper"> {
  const fit = state.workers.filter((worker) => isFit(home, state, worker, options));
  const workers = Object.entries(state.scales).flatMap(([pool, { count }]) => {
    const kept = inPool(fit, pool);
    return Array.from({ length: count }, (_, index) => kept[index] ?? startWorker(home, state, pool));
  });
  const unwanted = state.workers.filter((worker) => !workers.includes(worker));
  for (const worker of unwanted) signal(worker.process, "SIGTERM");
  const leaving = [...state.retiring, ...unwanted];
  const retiring = leaving.filter((worker) => isAlive(worker.process));
  for (const worker of leaving) if (!retiring.includes(worker)) forget(home, worker);
  return { workers, retiring, keeper: replaceKeeper(home, state, options) };
}

/** One that is no longer listed ends by itself. */
function replaceKeeper(home: Home, state: StackState, options: CrewOptions): Worker | undefined {
  const { keeper } = state;
  if (!needsKeeper(state)) return undefined;
  if (keeper && isFit(home, state, keeper, options)) return keeper;
  if (keeper && keeper.process.pid !== process.pid) signal(keeper.process, "SIGTERM");
  return startKeeper(home, state);
}

function needsKeeper({ scales }: StackState): boolean {
  return Object.values(scales).some(({ isKept, auto, count }) => isKept && (auto || count > 0));
}

function isFit(
  home: Home,
  state: StackState,
  worker: Worker,
  { onlyRevive, startsWork = false }: CrewOptions,
): boolean {
  const isUsable = isAlive(worker.process) && usesServers(worker, state) && statusOf(home, worker) !== "draining";
  return isUsable && (onlyRevive || isCurrent(worker, home, state, startsWork));
}

function inPool(workers: Worker[], pool: string): Worker[] {
  return workers.filter((worker) => worker.pool === pool);
}
