import * as z from "zod";
import { Usage } from "../usage.ts";
import { Verdict } from "./verdict.ts";

/** A run that has come to an end of its own. It is kept, so that it is never paid for again. */
export const Finished = z.object({
  format: z.literal(1),
  run: z.string(),
  /** Why it failed, if it did. */
  reason: z.string().nullable(),
  /** It ended as done and verified. */
  isClaimed: z.boolean(),
  usage: Usage,
  workingMs: z.number(),
  /** In base64, as a file may be in any encoding. */
  patch: z.string(),
  judged: Verdict.optional(),
});
export type Finished = z.infer<typeof Finished>;

/** One try of one pipeline and model at one task. */
export interface Trial extends Verdict {
  task: string;
  pipeline: string;
  model: string;
  /** From 1. */
  repeat: number;
  /** Null if it was never started. */
  run: string | null;
  usage: Usage;
  finished?: Finished;
}

export function isJudged({ verdict }: Verdict): boolean {
  return verdict === "solved" || verdict === "unsolved";
}

export function isFalselyVerified({ verdict, finished }: Trial): boolean {
  return verdict === "unsolved" && Boolean(finished?.isClaimed);
}

export function groupsOf<T>(items: T[], keyOf: (item: T) => string): [T, ...T[]][] {
  const groups = new Map<string, [T, ...T[]]>();
  for (const item of items) if (!groups.get(keyOf(item))?.push(item)) groups.set(keyOf(item), [item]);
  return [...groups.values()];
}
