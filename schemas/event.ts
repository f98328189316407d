import * as z from "zod";
import { CheckResult } from "./check-result.ts";
import { Finding } from "./finding.ts";
import { Stage } from "./pipeline.ts";
import { RunStatus } from "./run-state.ts";
import { Usage } from "./usage.ts";

export const EventBody = z.discriminatedUnion("type", [
  z.object({ type: z.literal("run"), status: RunStatus, text: z.string().optional() }),
  /** The run has other stages from here on. `text` says why. */
  z.object({ type: z.literal("pipeline"), name: z.string(), stages: z.array(Stage), text: z.string() }),
  Stage.extend({ type: z.literal("stage") }),
  /** An agent has begun an assignment, or has ended one. */
  z.object({
    type: z.literal("agent"),
    agent: z.string(),
    status: z.enum(["working", "finished", "stopped"]),
    text: z.string().optional(),
  }),
  /** Something that an agent, or `setup` or `checks`, has begun. `usage` is the whole run's so far. */
  z.object({ type: z.literal("action"), agent: z.string(), text: z.string(), usage: Usage.optional() }),
  /** `of` names what was checked, if that was neither the head nor the base. */
  CheckResult.pick({ name: true, status: true, commit: true, detail: true }).extend({
    type: z.literal("check"),
    onBase: z.boolean(),
    of: z.string().optional(),
  }),
  Finding.pick({ id: true, title: true, severity: true, status: true, file: true, line: true }).extend({
    type: z.literal("finding"),
  }),
  /** The start of a message on the run's channel, from anyone but the run itself. */
  z.object({ type: z.literal("message"), from: z.string(), to: z.string().nullable(), text: z.string() }),
  z.object({ type: z.literal("notice"), text: z.string() }),
]);
export type EventBody = z.infer<typeof EventBody>;

export type RunEvent = EventBody & { seq: number; at: string; run: string };
