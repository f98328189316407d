import * as z from "zod";
import { Destination, Followed } from "./following.ts";
import { RunStatus } from "./run-state.ts";

/** The part of a run's state by which it is found and counted among many. */
export const RunHead = z.object({
  id: z.string(),
  title: z.string(),
  status: RunStatus,
  pipeline: z.string(),
  pool: z.string(),
  createdAt: z.string(),
  repository: z.object({ path: z.string() }),
  attempt: z.number(),
  pullRequest: Followed.pick({ number: true, branch: true, pushed: true, alias: true, merged: true }).nullish(),
  agents: z.record(z.string(), z.object({ finished: z.boolean() })),
  settings: z.object({
    pr: Destination.pick({ repo: true, headRepo: true, base: true }).nullish(),
    daemon: z.string().optional(),
  }),
});
export type RunHead = z.infer<typeof RunHead>;
