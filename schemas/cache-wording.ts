import type { ErrandWording } from "./wording.ts";

export const CACHE_WORDING: Record<string, ErrandWording> = {};
