import { existsSync, readFileSync, renameSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import * as z from "zod";
import { messageOf, Refusal } from "../../schemas/failure.ts";
import { type Home, makeHome } from "../system/home.ts";
import { ProcessMark } from "../system/processes.ts";

const Server = z.object({ port: z.number(), process: ProcessMark });
export type Server = z.infer<typeof Server>;

const Worker = z.object({
  id: z.string(),
  process: ProcessMark,
  /** Digests of the servers that it uses; of its keys, endpoints and version; and of its PATH, proxies and registries. */
  servers: z.string(),
  outfit: z.string(),
  tools: z.string(),
});
export type Worker = z.infer<typeof Worker>;

const StackState = z.object({
  format: z.literal(1),
  token: z.string(),
  temporal: Server.optional(),
  nats: Server.optional(),
  wantedWorkers: z.number(),
  workers: z.array(Worker),
  /** Workers that have been replaced, and are finishing their turn. */
  retiring: z.array(Worker),
  /** All that is listed here has been seen to answer. */
  ready: z.boolean(),
  /** It was stopped on purpose. */
  stopped: z.boolean(),
});
export type StackState = z.infer<typeof StackState>;

const fileOf = (home: Home): string => join(home.stack, "state.json");

export function readState(home: Home): StackState | undefined {
  if (!existsSync(fileOf(home))) return undefined;
  try {
    return StackState.parse(JSON.parse(readFileSync(fileOf(home), "utf8")));
  } catch (error) {
    throw new Refusal(
      `Cannot read ${fileOf(home)}: ${messageOf(error).slice(0, 200)}\n` +
        "If a newer Waggle wrote it, upgrade. Otherwise stop the processes that it lists and delete it: no run is kept in it.",
    );
  }
}

export function writeState(home: Home, state: StackState): void {
  writeFileSync(`${fileOf(home)}.new`, `${JSON.stringify(state, null, 2)}\n`, { mode: 0o600, flush: true });
  renameSync(`${fileOf(home)}.new`, fileOf(home));
}

export function markUsed(home: Home): void {
  utimesSync(fileOf(home), new Date(), new Date());
}

export function msSinceUsed(home: Home): number {
  return Date.now() - statSync(fileOf(home)).mtimeMs;
}

/** Only one command at a time starts or stops anything. The lock of one that was killed goes stale. */
export async function withLock<T>(home: Home, work: () => Promise<T>): Promise<T> {
  makeHome(home);
  const { default: lockfile } = await import("proper-lockfile");
  const retries = { retries: 1500, factor: 1, minTimeout: 100 };
  const release = await lockfile.lock(home.stack, { stale: 10_000, update: 1000, retries, onCompromised: () => {} });
  try {
    return await work();
  } finally {
    await release().catch(() => {});
  }
}
