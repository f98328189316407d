import * as z from "zod";
import { CacheEvent } from "../cache.ts";

export const CacheNews = CacheEvent.omit({ type: true }).extend({ at: z.string() });
export type CacheNews = z.infer<typeof CacheNews>;

export const Effect = z.enum(["invalidates", "keeps", "unknown"]);
export type Effect = z.infer<typeof Effect>;

export const CachePlan = z.object({
  commit: z.string(),
  setup: z.string().nullable(),
  effect: Effect.describe("Of all the changes together."),
  paths: z.array(z.object({ path: z.string(), effect: Effect, why: z.string() })),
});
export type CachePlan = z.infer<typeof CachePlan>;
