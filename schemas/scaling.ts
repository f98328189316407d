import type { Backlog, Scale } from "./pool.ts";

const SHARE_OF_CORES = 0.75;

/** What `fleet scale auto` goes by, for one pool on one machine. */
export interface Circumstances {
  cores: number;
  /** Free memory, and what each worker should have. The pool's running workers have theirs already. */
  freeBytes: number;
  bytesPerWorker: number;
  running: number;
  /** Infinite without a daily budget. */
  usdLeft: number;
  usdPerRun: number;
  backlog: Backlog;
  /** Agents at work on this machine, how many one worker runs, and whether any run of the pool is moving. */
  agents: number;
  slots: number;
  isBusy: boolean;
}

export function workersFor({ min, max }: NonNullable<Scale["auto"]>, now: Circumstances): number {
  const { backlog } = now;
  const hasWork = now.isBusy || backlog.builds + backlog.chores > 0;
  const bounds = [
    Math.max(1, Math.floor(now.cores * SHARE_OF_CORES)),
    now.running + Math.floor(now.freeBytes / now.bytesPerWorker),
    // What is left may be less than a run costs, and still be enough to end one.
    Math.ceil(Math.max(0, now.usdLeft) / now.usdPerRun),
    Math.max(Math.ceil((backlog.agents + now.agents) / now.slots), hasWork ? 1 : 0),
  ];
  return Math.max(min, Math.min(max, ...bounds));
}
