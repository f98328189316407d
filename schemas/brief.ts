import * as z from "zod";
import { CheckResult } from "./check-result.ts";
import { Environment } from "./environment.ts";

/** What an agent is asked to do next. It holds references; the agent's activity turns them into words. */
export const Brief = z.discriminatedUnion("kind", [
  /** `onBase` holds the checks that fail on the base, where that is known already. */
  z.object({ kind: z.literal("task"), onBase: z.array(CheckResult) }),
  z.object({ kind: z.literal("no-change") }),
  z.object({
    kind: z.literal("repair"),
    failed: z.array(CheckResult),
    leftOut: z.array(z.string()),
    lastTry: z.boolean(),
  }),
  z.object({ kind: z.literal("environment"), tried: Environment, results: z.array(CheckResult) }),
]);
export type Brief = z.infer<typeof Brief>;

/** One stretch of an agent's conversation, from a brief to a result. */
export const Assignment = z.object({
  agent: z.string(),
  role: z.string(),
  round: z.number(),
  brief: Brief,
});
export type Assignment = z.infer<typeof Assignment>;
