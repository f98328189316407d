import type { ErrandWording } from "./wording.ts";

export const RELEASE_WORDING: Record<string, ErrandWording> = {};
