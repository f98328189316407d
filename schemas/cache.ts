import * as z from "zod";

/** Why set-up was reused, or had to run. */
export const CacheEvent = z.object({ type: z.literal("cache"), text: z.string() });
