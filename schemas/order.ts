import * as z from "zod";
import { Answer } from "./question.ts";
import { RunState } from "./run-state.ts";

/** What a client can tell Temporal to do with a run. Giving an order twice is the same as giving it once. */
export const Order = z.discriminatedUnion("type", [
  z.object({ type: z.literal("start"), state: RunState }),
  z.object({ type: z.literal("cancel"), state: RunState }),
  z.object({ type: z.literal("answer"), state: RunState, answer: Answer }),
]);
export type Order = z.infer<typeof Order>;
