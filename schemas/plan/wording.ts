import type { RunState } from "../run-state.ts";
import type { ErrandWording } from "../wording.ts";

export const PLAN_WORDING: Record<string, ErrandWording> = {};

export type PlanningView = Record<string, never>;

export function planningView(_state: RunState): PlanningView | undefined {
  return undefined;
}
