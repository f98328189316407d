import * as z from "zod";
import { CheckResult } from "./check-result.ts";
import { StageName } from "./pipeline.ts";
import { RunStatus, StageStatus } from "./run-state.ts";
import { Usage } from "./usage.ts";

export const EventBody = z.discriminatedUnion("type", [
  z.object({ type: z.literal("run"), status: RunStatus, text: z.string().optional() }),
  z.object({ type: z.literal("stage"), name: StageName, status: StageStatus }),
  /** Something that an agent, or `setup` or `checks`, has begun. `usage` is the whole run's so far. */
  z.object({ type: z.literal("action"), agent: z.string(), text: z.string(), usage: Usage.optional() }),
  CheckResult.pick({ name: true, status: true, commit: true, detail: true }).extend({
    type: z.literal("check"),
    onBase: z.boolean(),
  }),
  z.object({ type: z.literal("notice"), text: z.string() }),
]);
export type EventBody = z.infer<typeof EventBody>;

export type RunEvent = EventBody & { seq: number; at: string; run: string };
