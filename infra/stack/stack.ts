import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { Refusal } from "../../schemas/failure.ts";
import { readHomeConfig } from "../config/config-files.ts";
import type { Home } from "../system/home.ts";
import { eventually, isAlive, type ProcessMark, signal, stop } from "../system/processes.ts";
import { findProgram } from "../system/programs.ts";
import { isListening, LOOPBACK, logOf, startNats, startTemporal } from "./servers.ts";
import { markUsed, readState, type StackState, type Worker, withLock, writeState } from "./state.ts";
import { forget, isCurrent, isReady, startWorker, usesServers } from "./workers.ts";

const START_TIMEOUT_MS = 90_000;
const DEFAULT_WORKERS = 1;

/** Where the servers are. A process id is null for a server that is not ours. */
export interface Stack {
  temporal: { address: string; pid: number | null };
  nats: { url: string; pid: number | null };
  workers: { id: string; pid: number }[];
}

export interface StackOptions {
  /** How many workers to keep from now on. `"untouched"` sees to the servers alone. */
  workers?: number | "untouched";
  /** Bring back what has died, and nothing more: neither replace a worker nor undo a `down`. */
  onlyRevive?: boolean;
  /** The command starts or resumes a run, which should have its PATH, proxies and registries. */
  startsWork?: boolean;
  say(text: string): void;
}

/** The servers that the environment names, if it does. */
export function externalStack({ env }: Home): Stack | undefined {
  const { TEMPORAL_ADDRESS: address, NATS_URL: url } = env;
  if (address && url) return { temporal: { address, pid: null }, nats: { url, pid: null }, workers: [] };
  if (!address && !url) return undefined;
  throw new Refusal("Set both TEMPORAL_ADDRESS and NATS_URL to use your own servers, or neither to use local ones.");
}

/** Brings back whatever part of the local stack is down, and returns once all of it answers. */
export async function ensureStack(home: Home, options: StackOptions): Promise<Stack> {
  // A port that was free a moment ago may be taken before a server binds it, so a failed start gets a second try.
  return bringUp(home, options).catch((error) => {
    if (!(error instanceof FailedStart)) throw error;
    return bringUp(home, options);
  });
}

class FailedStart extends Refusal {}

async function bringUp(home: Home, options: StackOptions): Promise<Stack> {
  const external = externalStack(home);
  if (external) return external;
  const found = readState(home);
  if (found && isWhole(found, home, options)) {
    markUsed(home);
    return describeStack(found);
  }
  const [temporal, nats] = await fetchPrograms(home, options);
  return withLock(home, async () => {
    const state = readState(home) ?? newState();
    if (isWhole(state, home, options)) return describeStack(state);
    if (state.stopped && options.onlyRevive)
      throw new Refusal("The local stack was stopped. Open runs go on at its next start.");
    // Each process is written down as soon as it exists, so that none is lost if this command is killed.
    const save = (change: Partial<StackState>): void => writeState(home, Object.assign(state, change));
    save({
      ready: false,
      stopped: false,
      ...(typeof options.workers === "number" && { wantedWorkers: options.workers }),
    });
    if (!isAlive(state.temporal?.process))
      save({ temporal: await startTemporal(home, temporal, state.temporal?.port) });
    if (!isAlive(state.nats?.process)) save({ nats: await startNats(home, nats, state.nats?.port, state.token) });
    await awaitServer(home, state, "nats");
    if (options.workers !== "untouched") save(replaceWorkers(home, state, options));
    await awaitServer(home, state, "temporal");
    for (const worker of state.workers.filter(({ process }) => options.workers !== "untouched" || isAlive(process))) {
      await awaitStart(home, "worker", worker.process, () => isReady(home, worker) || !areServersAlive(state));
    }
    // A server can die after it has begun to listen.
    await Promise.all([awaitServer(home, state, "nats"), awaitServer(home, state, "temporal")]);
    save({ ready: true });
    return describeStack(state);
  });
}

/** Returns whether anything was running. `unless` is asked once nobody else can start anything. */
export async function stopStack(home: Home, unless = (): boolean => false): Promise<boolean> {
  if (!readState(home)) return false;
  return withLock(home, async () => {
    const state = readState(home);
    if (!state || unless()) return false;
    writeState(home, { ...state, ready: false, stopped: true });
    const workers = [...state.workers, ...state.retiring];
    const servers = [state.temporal, state.nats].flatMap((server) => server?.process ?? []);
    const others = workers.map((worker) => worker.process).filter(({ pid }) => pid !== process.pid);
    const wasRunning = [...others, ...servers].some(isAlive);
    await Promise.all(others.map((mark) => stop(mark, "SIGINT", 5000)));
    await Promise.all(servers.map((mark) => stop(mark, "SIGTERM", 5000)));
    for (const worker of workers) forget(home, worker);
    writeState(home, {
      ...state,
      ready: false,
      stopped: true,
      wantedWorkers: DEFAULT_WORKERS,
      workers: [],
      retiring: [],
    });
    return wasRunning;
  });
}

export function describeStack({ temporal, nats, token, workers }: StackState): Stack {
  return {
    temporal: { address: `${LOOPBACK}:${temporal?.port}`, pid: temporal?.process.pid ?? null },
    nats: { url: `nats://${token}@${LOOPBACK}:${nats?.port}`, pid: nats?.process.pid ?? null },
    workers: workers.map(({ id, process }) => ({ id, pid: process.pid })),
  };
}

/** A NATS URL, or a list of them, fit to be shown. */
export function withoutCredentials(url: string): string {
  return url.replace(/[^/,]*@/g, "");
}

function newState(): StackState {
  const token = randomBytes(24).toString("hex");
  return { format: 1, token, wantedWorkers: DEFAULT_WORKERS, workers: [], retiring: [], ready: false, stopped: false };
}

function isWhole(state: StackState, home: Home, options: StackOptions): boolean {
  const { workers = state.wantedWorkers } = options;
  if (!state.ready || !areServersAlive(state)) return false;
  if (workers === "untouched") return true;
  const counts = [state.wantedWorkers, state.workers.length, fitWorkers(state, home, options).length];
  return counts.every((count) => count === workers);
}

function areServersAlive({ temporal, nats }: StackState): boolean {
  return isAlive(temporal?.process) && isAlive(nats?.process);
}

function fitWorkers(state: StackState, home: Home, { onlyRevive, startsWork = false }: StackOptions): Worker[] {
  const usable = state.workers.filter((worker) => isAlive(worker.process) && usesServers(worker, state));
  return usable.filter((worker) => onlyRevive || isCurrent(worker, home, state, startsWork));
}

async function fetchPrograms(home: Home, { say }: StackOptions): Promise<[string, string, unknown]> {
  const needsBubblewrap = process.platform === "linux" && readHomeConfig(home).sandbox !== "none";
  return Promise.all([
    findProgram("temporal", home, say),
    findProgram("nats-server", home, say),
    // Only a run needs it, and a run says so if it is missing.
    needsBubblewrap && findProgram("bwrap", home, say).catch(() => {}),
  ]);
}

/** A worker that is not wanted takes nothing new, and hands over what it has at the next turn. */
function replaceWorkers(
  home: Home,
  state: StackState,
  options: StackOptions,
): Pick<StackState, "workers" | "retiring"> {
  const workers = fitWorkers(state, home, options).slice(0, state.wantedWorkers);
  const unwanted = state.workers.filter((worker) => !workers.includes(worker));
  for (const worker of unwanted) {
    signal(worker.process, "SIGTERM");
    forget(home, worker);
  }
  while (workers.length < state.wantedWorkers) workers.push(startWorker(home, state));
  return { workers, retiring: [...state.retiring, ...unwanted].filter((worker) => isAlive(worker.process)) };
}

function awaitServer(home: Home, state: StackState, name: "temporal" | "nats"): Promise<void> {
  return awaitStart(home, name, state[name]?.process, () => isListening(state[name]?.port ?? 0));
}

async function awaitStart(
  home: Home,
  name: string,
  mark: ProcessMark | undefined,
  isUp: () => boolean | Promise<boolean>,
): Promise<void> {
  if ((await eventually(async () => !isAlive(mark) || (await isUp()), START_TIMEOUT_MS)) && isAlive(mark)) return;
  const log = logOf(home, name);
  const lastWords = readFileSync(log, "utf8").trim().split("\n").slice(-5).join("\n");
  throw new FailedStart(
    `The local ${name} did not start. The end of ${log}:\n${lastWords}\nTry "waggle down", then "waggle doctor".`,
  );
}
