import { warmCache } from "./warm.ts";

export const CACHE_STEPS = { warmCache };
