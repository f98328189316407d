import { randomBytes } from "node:crypto";
import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { modelAccess } from "../../schemas/provider.ts";
import { readHomeConfig } from "../config/config-files.ts";
import { registryVariables } from "../sandbox/registries.ts";
import { searchPath } from "../sandbox/toolchains.ts";
import { digest } from "../system/files.ts";
import { type Home, packagePath } from "../system/home.ts";
import { startDetached } from "../system/processes.ts";
import { logOf } from "./servers.ts";
import type { StackState, Worker } from "./state.ts";

/** A worker takes its keys from the command that starts it. They are never written down. */
export function startWorker(home: Home, state: StackState): Worker {
  const id = `local-${randomBytes(4).toString("hex")}`;
  const args = [packagePath("dist/waggle.js"), "worker", "--managed", id];
  const env = { ...home.env, WAGGLE_HOME: home.root, WAGGLE_CACHE: home.cache };
  const mark = startDetached(process.execPath, args, env, logOf(home, "worker"));
  return { id, process: mark, servers: serversOf(state), outfit: outfitOf(home, state), tools: toolsOf(home, state) };
}

/**
 * Whether this command would start the same worker. One with no key has nothing better to offer, and the tools of
 * one that only looks are no reason to disturb an agent.
 */
export function isCurrent(worker: Worker, home: Home, state: StackState, startsWork: boolean): boolean {
  if (!modelAccess(readHomeConfig(home), home.env).some(({ key }) => key)) return true;
  return worker.outfit === outfitOf(home, state) && (!startsWork || worker.tools === toolsOf(home, state));
}

export function usesServers(worker: Worker, state: StackState): boolean {
  return worker.servers === serversOf(state);
}

export function announceReady(home: Home, id: string): void {
  writeFileSync(readyFile(home, id), "");
}

export function isReady(home: Home, { id }: Worker): boolean {
  return existsSync(readyFile(home, id));
}

export function forget(home: Home, { id }: Worker): void {
  rmSync(readyFile(home, id), { force: true });
}

function readyFile(home: Home, id: string): string {
  return join(home.stack, `${id}.ready`);
}

function serversOf({ temporal, nats, token }: StackState): string {
  return digest(temporal?.port, nats?.port, token);
}

function outfitOf(home: Home, { token }: StackState): string {
  const access = modelAccess(readHomeConfig(home), home.env).filter(({ key }) => key);
  return digest(token, readFileSync(packagePath("dist/build-id"), "utf8"), packagePath(), access);
}

function toolsOf({ env }: Home, { token }: StackState): string {
  return digest(token, Object.entries(registryVariables(env)).sort(), searchPath(env));
}
