import { existsSync, readdirSync, readFileSync, renameSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import * as z from "zod";
import { messageOf, Refusal } from "../../schemas/failure.ts";
import { assertFormat, NewerFormat } from "../../schemas/format.ts";
import { DEFAULT_POOL } from "../../schemas/names.ts";
import { Scale } from "../../schemas/pool.ts";
import { digest } from "../system/files.ts";
import { type Home, makeHome } from "../system/home.ts";
import { ProcessMark } from "../system/processes.ts";

export const USUAL_SCALES: Record<string, Scale> = { [DEFAULT_POOL]: { count: 1 } };

const Server = z.object({ port: z.number(), process: ProcessMark });
export type Server = z.infer<typeof Server>;

const Worker = z.object({
  id: z.string(),
  pool: z.string().default(DEFAULT_POOL),
  process: ProcessMark,
  /** Digests of the servers that it uses; of its keys, endpoints and version; and of its PATH, proxies and registries. */
  servers: z.string(),
  outfit: z.string(),
  tools: z.string(),
  /** And of its trackers' tokens and addresses, if it has any. */
  trackers: z.string().optional(),
  /** It has no model key to lose. */
  isKeyless: z.boolean().optional(),
});
export type Worker = z.infer<typeof Worker>;

const StackState = z.object({
  format: z.literal(1),
  token: z.string(),
  temporal: Server.optional(),
  nats: Server.optional(),
  /** How many workers this machine keeps, by pool. */
  scales: z.record(z.string(), Scale).default(USUAL_SCALES),
  /** The process that replaces dead workers and follows the demand, once an admin has scaled a pool. */
  keeper: Worker.optional(),
  workers: z.array(Worker),
  /** Workers that have been replaced, and are finishing their turn. */
  retiring: z.array(Worker),
  /** All that is listed here has been seen to answer. */
  ready: z.boolean(),
  /** It was stopped on purpose. */
  stopped: z.boolean(),
});
export type StackState = z.infer<typeof StackState>;

/** The workers that this machine keeps for someone else's servers are listed apart from the local stack. */
function fileOf({ stack, env }: Home): string {
  const name = env.TEMPORAL_ADDRESS ? `cluster-${digest(env.TEMPORAL_ADDRESS, env.TEMPORAL_NAMESPACE)}` : "state";
  return join(stack, `${name}.json`);
}

export function stateFiles({ stack }: Home): string[] {
  const names = existsSync(stack) ? readdirSync(stack) : [];
  return names
    .filter((name) => /^(cluster-\w+|state)\.json$/.test(name))
    .sort()
    .map((name) => join(stack, name));
}

export function readState(home: Home, file = fileOf(home)): StackState | undefined {
  if (!existsSync(file)) return undefined;
  try {
    const record = JSON.parse(readFileSync(file, "utf8"));
    assertFormat(record, file);
    return StackState.parse(record);
  } catch (error) {
    if (error instanceof NewerFormat) throw error;
    throw new Refusal(
      `Cannot read ${file}: ${messageOf(error).slice(0, 200)}\n` +
        "Stop the processes that it lists and delete it: no run is kept in it.",
    );
  }
}

export function writeState(home: Home, state: StackState, file = fileOf(home)): void {
  writeFileSync(`${file}.new`, `${JSON.stringify(state, null, 2)}\n`, { mode: 0o600, flush: true });
  renameSync(`${file}.new`, file);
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
