import * as z from "zod";
import { Answer } from "./question.ts";
import { RunState } from "./run-state.ts";

export const Steering = z.object({ isPausing: z.literal(true).optional(), priority: z.int().min(1).max(5).optional() });
export type Steering = z.infer<typeof Steering>;

/** What a client can tell Temporal to do with a run. Giving an order twice is the same as giving it once. */
export const Order = z.discriminatedUnion("type", [
  z.object({ type: z.literal("start"), state: RunState }),
  z.object({ type: z.literal("cancel"), state: RunState }),
  z.object({ type: z.literal("answer"), state: RunState, answer: Answer }),
  z.object({ type: z.literal("steer"), state: RunState, steering: Steering }),
]);
export type Order = z.infer<typeof Order>;
