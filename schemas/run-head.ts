import * as z from "zod";
import { RunStatus } from "./run-state.ts";

/** The part of a run's state by which it is found among many. */
export const RunHead = z.object({
  id: z.string(),
  title: z.string(),
  status: RunStatus,
  pipeline: z.string(),
  pool: z.string(),
  createdAt: z.string(),
  repository: z.object({ path: z.string() }),
});
export type RunHead = z.infer<typeof RunHead>;
