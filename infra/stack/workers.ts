import { randomBytes } from "node:crypto";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { hostname } from "node:os";
import { join, resolve } from "node:path";
import { modelAccess, type Variables } from "../../schemas/provider.ts";
import { readHomeConfig } from "../config/config-files.ts";
import { registryVariables } from "../sandbox/registries.ts";
import { searchPath } from "../sandbox/toolchains.ts";
import { grantedVariables } from "../secrets/references.ts";
import { digest } from "../system/files.ts";
import { type Home, packagePath } from "../system/home.ts";
import { startDetached } from "../system/processes.ts";
import { trackerVariables } from "../trackers/sites.ts";
import { logOf } from "./servers.ts";
import type { StackState, Worker } from "./state.ts";

const NAMES_A_FILE = /^(NATS_(CA|CERT|KEY|CREDS|NKEY)|TEMPORAL_(TLS_\w+_PATH|CONFIG_FILE))$/;

/** A worker takes its keys from the command that starts it. They are never written down. */
export function startWorker(home: Home, state: StackState, pool: string): Worker {
  const id = `${state.nats ? "local" : hostname()}-${randomBytes(4).toString("hex")}`;
  return { id, pool, ...start(home, state, ["worker", `--pool=${pool}`, `--managed=${id}`], "worker") };
}

/** It has the keys too, to pass on to the workers that it starts. */
export function startKeeper(home: Home, state: StackState): Worker {
  return { id: "keeper", pool: "", ...start(home, state, ["fleet", "keep"], "keeper") };
}

function start(home: Home, state: StackState, args: string[], log: string): Omit<Worker, "id" | "pool"> {
  const env = { ...home.env, ...withWholePaths(home.env), WAGGLE_HOME: home.root, WAGGLE_CACHE: home.cache };
  const mark = startDetached(process.execPath, [packagePath("dist/waggle.js"), ...args], env, logOf(home, log));
  const given = { outfit: outfitOf(home, state), tools: toolsOf(home, state), trackers: trackersOf(home, state) };
  return { process: mark, servers: serversOf(state), isKeyless: isKeyless(home), ...given };
}

/** It starts in another folder. */
function withWholePaths(env: Variables): Variables {
  const files = Object.entries(env).filter(([name, value]) => value && NAMES_A_FILE.test(name));
  return Object.fromEntries(files.map(([name, path = ""]) => [name, resolve(path)]));
}

/**
 * Whether this command would start the same worker. One with no key never replaces one that has any, and the tools of
 * one that only looks are no reason to disturb an agent.
 */
export function isCurrent(worker: Worker, home: Home, state: StackState, startsWork: boolean): boolean {
  const trackers = trackersOf(home, state);
  const losesNothing = worker.isKeyless && (trackers || !worker.trackers);
  if (isKeyless(home) && !(startsWork && losesNothing)) return true;
  if (trackers && trackers !== worker.trackers) return false;
  return worker.outfit === outfitOf(home, state) && (!startsWork || worker.tools === toolsOf(home, state));
}

export function usesServers(worker: Worker, state: StackState): boolean {
  return worker.servers === serversOf(state);
}

export function announce(home: Home, id: string, status: "ready" | "draining"): void {
  writeFileSync(readyFile(home, id), status);
}

export function statusOf(home: Home, { id }: Worker): string | undefined {
  try {
    return readFileSync(readyFile(home, id), "utf8");
  } catch {
    return undefined;
  }
}

export function forget(home: Home, { id }: Worker): void {
  rmSync(readyFile(home, id), { force: true });
}

function isKeyless(home: Home): boolean {
  return !modelAccess(readHomeConfig(home), home.env).some(({ key }) => key);
}

function readyFile(home: Home, id: string): string {
  return join(home.stack, `${id}.ready`);
}

function serversOf({ temporal, nats, token }: StackState): string {
  return digest(temporal?.port, nats?.port, token);
}

function outfitOf(home: Home, { token }: StackState): string {
  const access = modelAccess(readHomeConfig(home), home.env).filter(({ key }) => key);
  const servers = Object.entries(home.env).filter(([name]) => home.env.NATS_URL && /^(NATS|TEMPORAL)_/.test(name));
  return digest(token, readFileSync(packagePath("dist/build-id"), "utf8"), packagePath(), access, servers.sort());
}

/** Nothing without a token, so that such a command leaves a worker that has one alone. */
function trackersOf(home: Home, { token }: StackState): string | undefined {
  const variables = trackerVariables({ env: home.env, config: readHomeConfig(home) });
  return variables.length ? digest(token, variables) : undefined;
}

function toolsOf(home: Home, { token }: StackState): string {
  const { env } = home;
  return digest(
    token,
    Object.entries(registryVariables(env)).sort(),
    searchPath(env),
    ...grantedVariables(env, readHomeConfig(home)),
  );
}
