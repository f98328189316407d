import type { RunState } from "../run-state.ts";
import type { ErrandWording } from "../wording.ts";

export const SPEC_WORDING: Record<string, ErrandWording> = {};

export type SpecView = Record<string, never>;

export function specView(_state: RunState): SpecView | undefined {
  return undefined;
}
