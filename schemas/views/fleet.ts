import * as z from "zod";
import { Scale, SLOT_KINDS } from "../pool.ts";
import { WorkerReport } from "../worker.ts";

export const PoolView = z.object({
  name: z.string(),
  waiting: z.record(z.enum([...SLOT_KINDS, "chores"]), z.number()).describe("The steps that wait, by kind."),
  backlog: z.number(),
  backlogAgeMs: z.number().describe("For how long the oldest step has waited."),
  workers: z.number(),
  scale: Scale.pick({ count: true, auto: true }).nullable().describe("What this machine keeps."),
});
export type PoolView = z.infer<typeof PoolView>;

/** The fleet as admins and their programs see it. Fields may be added, and are never renamed or removed. */
export const FleetView = z.object({
  pools: z.array(PoolView),
  workers: z.array(WorkerReport),
  spend: z.object({ todayUsd: z.number(), dailyBudget: z.number().nullable() }),
  storage: z.object({ bytes: z.number(), replicas: z.number() }),
});
export type FleetView = z.infer<typeof FleetView>;
