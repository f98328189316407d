import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { isDeepStrictEqual } from "node:util";
import { Refusal, Unreachable } from "../../schemas/failure.ts";
import type { Scale } from "../../schemas/pool.ts";
import { readHomeConfig } from "../config/config-files.ts";
import type { Home } from "../system/home.ts";
import { eventually, isAlive, type ProcessMark, stop } from "../system/processes.ts";
import { findProgram } from "../system/programs.ts";
import { type CrewOptions, isCrewWhole, replaceCrew } from "./crew.ts";
import { isListening, LOOPBACK, logOf, startNats, startTemporal } from "./servers.ts";
import { markUsed, readState, type StackState, stateFiles, USUAL_SCALES, withLock, writeState } from "./state.ts";
import { forget, statusOf } from "./workers.ts";

const START_TIMEOUT_MS = 90_000;

/** Where the servers are. A process id is null for a server that is not ours. */
export interface Stack {
  temporal: { address: string; pid: number | null };
  nats: { url: string; pid: number | null };
  workers: { id: string; pid: number; pool: string }[];
}

export interface StackOptions extends CrewOptions {
  /** Changes how many workers are kept from now on, by pool. `"untouched"` sees to the servers alone. */
  workers?: ((scales: Record<string, Scale>) => Record<string, Scale>) | "untouched";
  /** It is no sign that anyone is using the stack. */
  isUpkeep?: boolean;
  say(text: string): void;
}

/** The servers that the environment names, if it does. */
export function externalStack({ env }: Home): Stack | undefined {
  const { TEMPORAL_ADDRESS: address, NATS_URL: url } = env;
  if (address && url) return { temporal: { address, pid: null }, nats: { url, pid: null }, workers: [] };
  if (!address && !url) return undefined;
  throw new Refusal("Set both TEMPORAL_ADDRESS and NATS_URL to use your own servers, or neither to use local ones.");
}

/**
 * Brings back whatever part of the local stack is down, and returns once all of it answers. With someone else's
 * servers there are only workers to see to, and only for whoever scales them.
 */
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
  if (external && typeof options.workers !== "function") return external;
  const found = readState(home);
  if (found && isWhole(home, found, options)) {
    if (!options.isUpkeep) markUsed(home);
    return describeStack(home, found);
  }
  const programs = external ? undefined : await fetchPrograms(home, options);
  return withLock(home, async () => {
    const state = readState(home) ?? newState(home);
    if (isWhole(home, state, options)) return describeStack(home, state);
    if (state.stopped && options.onlyRevive)
      throw new Unreachable("The local stack was stopped. Open runs go on at its next start.");
    // Each process is written down as soon as it exists, so that none is lost if this command is killed.
    const save = (change: Partial<StackState>): void => writeState(home, Object.assign(state, change));
    save({ ready: false, stopped: false, scales: scalesFor(state, options) });
    if (programs && !isAlive(state.temporal?.process))
      save({ temporal: await startTemporal(home, programs.temporal, state.temporal?.port) });
    if (programs && !isAlive(state.nats?.process))
      save({ nats: await startNats(home, programs.nats, state.nats?.port, state.token) });
    await awaitServer(home, state, "nats");
    if (options.workers !== "untouched") save(replaceCrew(home, state, options));
    await awaitServer(home, state, "temporal");
    for (const worker of state.workers.filter(({ process }) => options.workers !== "untouched" || isAlive(process))) {
      await awaitStart(
        home,
        "worker",
        worker.process,
        () => Boolean(statusOf(home, worker)) || !areServersAlive(home, state),
      );
    }
    // A server can die after it has begun to listen.
    await Promise.all([awaitServer(home, state, "nats"), awaitServer(home, state, "temporal")]);
    save({ ready: true });
    return describeStack(home, state);
  });
}

/** Stops all that this home has started, for whichever servers. Returns whether anything was running. */
export async function stopStack(home: Home): Promise<boolean> {
  if (stateFiles(home).length === 0) return false;
  return withLock(home, async () => {
    let wasRunning = false;
    for (const file of stateFiles(home)) {
      const state = readState(home, file) as StackState;
      const scales = state.nats ? USUAL_SCALES : {};
      wasRunning =
        (await stopAll(home, state, (stopped) => writeState(home, { ...stopped, scales }, file))) || wasRunning;
    }
    return wasRunning;
  });
}

/** Stops the local stack, which comes back at the scale that an admin set. `isInUse` is asked once nothing can start. */
export function stopIdleStack(home: Home, isInUse: () => boolean): Promise<boolean> {
  return withLock(home, async () => {
    const state = readState(home);
    if (!state || isInUse()) return false;
    const scales = {
      ...USUAL_SCALES,
      ...Object.fromEntries(Object.entries(state.scales).filter(([, { isKept }]) => isKept)),
    };
    return stopAll(home, state, (stopped) => writeState(home, { ...stopped, scales }));
  });
}

async function stopAll(home: Home, running: StackState, save: (state: StackState) => void): Promise<boolean> {
  const state = { ...running, ready: false, stopped: true };
  save(state);
  const workers = [...state.workers, ...state.retiring, ...(state.keeper ? [state.keeper] : [])];
  const servers = [state.temporal, state.nats].flatMap((server) => server?.process ?? []);
  const others = workers.map((worker) => worker.process).filter(({ pid }) => pid !== process.pid);
  const wasRunning = [...others, ...servers].some(isAlive);
  await Promise.all(others.map((mark) => stop(mark, "SIGINT", 5000)));
  await Promise.all(servers.map((mark) => stop(mark, "SIGTERM", 5000)));
  for (const worker of workers) forget(home, worker);
  save({ ...state, workers: [], retiring: [], keeper: undefined });
  return wasRunning;
}

export function describeStack(home: Home, { temporal, nats, token, workers }: StackState): Stack {
  return {
    temporal: { address: `${LOOPBACK}:${temporal?.port}`, pid: temporal?.process.pid ?? null },
    nats: { url: `nats://${token}@${LOOPBACK}:${nats?.port}`, pid: nats?.process.pid ?? null },
    ...externalStack(home),
    workers: workers.map(({ id, process, pool }) => ({ id, pid: process.pid, pool })),
  };
}

/** A NATS URL, or a list of them, fit to be shown. */
export function withoutCredentials(url: string): string {
  return url.replace(/[^/,]*@/g, "");
}

function newState(home: Home): StackState {
  const [token, scales] = [randomBytes(24).toString("hex"), externalStack(home) ? {} : USUAL_SCALES];
  return { format: 1, token, scales, workers: [], retiring: [], ready: false, stopped: false };
}

function isWhole(home: Home, state: StackState, options: StackOptions): boolean {
  if (!state.ready || !areServersAlive(home, state)) return false;
  if (options.workers === "untouched") return true;
  return isDeepStrictEqual(scalesFor(state, options), state.scales) && isCrewWhole(home, state, options);
}

function scalesFor({ scales }: StackState, { workers }: StackOptions): StackState["scales"] {
  return typeof workers === "function" ? { ...scales, ...workers(scales) } : scales;
}

function areServersAlive(home: Home, { temporal, nats }: StackState): boolean {
  return Boolean(externalStack(home)) || (isAlive(temporal?.process) && isAlive(nats?.process));
}

async function fetchPrograms(home: Home, { say }: StackOptions): Promise<{ temporal: string; nats: string }> {
  const needsBubblewrap = process.platform === "linux" && readHomeConfig(home).sandbox !== "none";
  const [temporal, nats] = await Promise.all([
    findProgram("temporal", home, say),
    findProgram("nats-server", home, say),
    // Only a run needs it, and a run says so if it is missing.
    needsBubblewrap && findProgram("bwrap", home, say).catch(() => {}),
  ]);
  return { temporal, nats };
}

async function awaitServer(home: Home, state: StackState, name: "temporal" | "nats"): Promise<void> {
  const server = state[name];
  if (server) await awaitStart(home, name, server.process, () => isListening(server.port));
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
