import type { Fault, Release, UnitProgress } from "../../schemas/release.ts";
import { type ReleaseVariables, variablesOf } from "../../schemas/release-rules.ts";
import type { Run } from "../run.ts";

/** Ends a rollout, which is then rolled back. */
export class Breach extends Error {
  constructor(readonly fault: Fault) {
    super(fault.text);
  }
}

export function releaseOf({ state }: Run): Release {
  return state.release as Release;
}

export function unitOf(run: Run, name: string): UnitProgress {
  return releaseOf(run).units.find((unit) => unit.name === name) as UnitProgress;
}

/** For the whole release, unless a unit is named. */
export function variablesFor(run: Run, name?: string, percent?: number): ReleaseVariables {
  const unit = name === undefined ? undefined : unitOf(run, name);
  return variablesOf(run.state.head, releaseOf(run), unit && { ...unit, percent: percent ?? unit.percent });
}

export function updateRelease(run: Run, change: Partial<Release>, text?: string): void {
  const release = { ...releaseOf(run), ...change };
  run.update({ release }, ...(text ? [{ type: "release", status: release.status, text } as const] : []));
}

export function updateUnit(run: Run, name: string, change: Partial<UnitProgress>, text?: string): void {
  const { status, units } = releaseOf(run);
  updateRelease(run, { units: units.map((unit) => (unit.name === name ? { ...unit, ...change } : unit)) });
  const percent = unitOf(run, name).percent ?? undefined;
  if (text) run.update({}, { type: "release", status, unit: name, percent, text });
}
