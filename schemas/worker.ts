import * as z from "zod";
import { SLOT_KINDS } from "./pool.ts";

/** A worker, as the roster has it. */
export const WorkerEntry = z.object({
  id: z.string(),
  pool: z.string(),
  pid: z.number(),
  host: z.string(),
  version: z.string(),
  startedAt: z.string(),
  /** Where it serves its health and metrics. */
  address: z.string(),
  /** The same for workers that share their caches. */
  disk: z.string(),
});
export type WorkerEntry = z.infer<typeof WorkerEntry>;

/** What a worker says of itself. One that is `silent` has not answered: it is frozen, cut off, or very busy. */
export const WorkerReport = WorkerEntry.extend({
  status: z.enum(["ready", "draining", "silent"]),
  slots: z.record(z.enum(SLOT_KINDS), z.object({ size: z.number(), used: z.number() })).nullable(),
  /** All the steps that it is running, chores included. */
  steps: z.number(),
  agents: z.array(z.object({ run: z.string(), agent: z.string() })),
});
export type WorkerReport = z.infer<typeof WorkerReport>;

export interface Collected {
  runs: number;
  folders: number;
  bytes: number;
}

export const WorkerRequest = z.discriminatedUnion("type", [
  z.object({ type: z.literal("report") }),
  z.object({ type: z.literal("drain") }),
  /** Answers with the worker's own `Keep`. */
  z.object({ type: z.literal("keep") }),
  /** Collect garbage now. Answers with `Collected`. */
  z.object({ type: z.literal("collect") }),
  /** Let go of this agent at its next turn, unless it is held with a higher rank. Answers whether it is still held. */
  z.object({ type: z.literal("release"), run: z.string(), agent: z.string(), rank: z.array(z.number()) }),
]);
export type WorkerRequest = z.infer<typeof WorkerRequest>;

/** Any worker of a pool answers these. */
export const PoolRequest = z.discriminatedUnion("type", [
  z.object({ type: z.literal("ping") }),
  /** Answers whether these commits can be fetched from this remote: by itself if `alone`, or else wherever it routes to. */
  z.object({
    type: z.literal("reach"),
    alone: z.boolean().optional(),
    remote: z.string(),
    commits: z.array(z.string().regex(/^[0-9a-f]+$/)),
  }),
]);
export type PoolRequest = z.infer<typeof PoolRequest>;
