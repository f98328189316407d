import type { RunState } from "../run-state.ts";
import type { ErrandWording } from "../wording.ts";

export const CREATE_WORDING: Record<string, ErrandWording> = {};

export type CreationView = Record<string, never>;

export function creationView(_state: RunState): CreationView | undefined {
  return undefined;
}
