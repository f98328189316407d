import * as z from "zod";
import { DEFAULT_SLOTS, MOST_SLOTS, MOST_WORKERS } from "./choices.ts";
import { Size } from "./config-fields.ts";
import { POOL_NAME } from "./names.ts";

export const DEFAULT_WORKER_MEMORY = "1GB";

/** Agents wait on the network and builds burn CPU, so each kind has slots of its own. Chores are short. */
export const SLOT_KINDS = ["agents", "builds"] as const;
export type SlotKind = (typeof SLOT_KINDS)[number];
export type StepKind = SlotKind | "chores";

export const PoolName = z.string().regex(POOL_NAME, "a pool's name has only letters, digits, - and _");
const Slots = z.int().min(1).max(MOST_SLOTS);
const Workers = z.int().min(0).max(MOST_WORKERS);

export const PoolConfig = z.strictObject({
  agents: PoolName.optional().describe("The pool that runs the agents of this pool's runs. Default: itself."),
  builds: PoolName.optional().describe("The pool that runs their checks. Default: itself."),
  slots: Slots.optional().describe(`Agents that a worker runs at once. Default ${DEFAULT_SLOTS}.`),
  buildSlots: Slots.optional().describe("Builds that a worker runs at once. Default: the number of cores."),
  min: Workers.optional().describe("The fewest workers that `fleet scale auto` keeps. Default 1."),
  max: Workers.optional().describe(`The most workers that \`fleet scale auto\` keeps. Default ${MOST_WORKERS}.`),
  memory: Size.optional().describe(
    `The free memory that \`fleet scale auto\` wants for each worker. Default \`${DEFAULT_WORKER_MEMORY}\`.`,
  ),
});
export type PoolConfig = z.infer<typeof PoolConfig>;

/** How many workers of a pool this machine keeps. */
export const Scale = z.object({
  count: z.number(),
  /** Set while the count follows the demand. */
  auto: z.object({ min: z.number(), max: z.number() }).optional(),
  /** An admin asked for it, so workers that die are replaced without waiting for a command. */
  isKept: z.boolean().optional(),
});
export type Scale = z.infer<typeof Scale>;

export function poolConfig({ pools = {} }: { pools?: Record<string, PoolConfig> }, pool: string): PoolConfig {
  return (Object.hasOwn(pools, pool) && pools[pool]) || {};
}

/** How many steps wait for a pool, and for how long the oldest has. */
export type Backlog = Record<StepKind, number> & { ageMs: number };

/** Where a step goes: to a pool, and first to this worker of it if one is named. */
export interface Placement {
  pool: string;
  worker?: string;
}

/** Chores need what the agents have on their disks, so they go where those do. */
export function routeOf(config: { pools?: Record<string, PoolConfig> }, pool: string, kind: StepKind): string {
  return poolConfig(config, pool)[kind === "builds" ? "builds" : "agents"] ?? pool;
}

/** Every pool that the steps of this pool's runs go to. */
export function routesOf(config: { pools?: Record<string, PoolConfig> }, pool: string): string[] {
  return [...new Set(SLOT_KINDS.map((kind) => routeOf(config, pool, kind)))];
}
