import type { ErrandWording } from "./wording.ts";

export const BUILD_WORDING: Record<string, ErrandWording> = {};
