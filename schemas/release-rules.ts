import { Refusal } from "./failure.ts";
import { inOrder as nodesInOrder } from "./plan-rules.ts";
import type { Release, ReleaseOrder, UnitProgress } from "./release.ts";
import type { ReleaseConfig, Unit } from "./release-config.ts";
import type { RunContext, RunState } from "./run-state.ts";

export const RELEASE_DEFAULTS = {
  environment: "production",
  steps: [5, 25, 50, 100],
  hold: "5m",
  interval: "30s",
  monitor: "10m",
  timeout: "10m",
  probeTimeout: "2m",
  blockAt: "high",
} as const;

export const DEFAULT_DEADLINES = { critical: "1d", high: "3d", medium: "7d", low: "30d" };
export const DEFAULT_SEVERITY = "high";

type Linked = Pick<Unit, "name" | "dependsOn">;

/** What a command is told of the release that it is a part of. */
export type ReleaseVariables = Record<`WAGGLE_${string}`, string>;

export function orderOf({ settings }: Pick<RunContext, "settings">): ReleaseOrder {
  return settings.releasing as ReleaseOrder;
}

export function configOf(run: Pick<RunContext, "settings">): ReleaseConfig {
  return orderOf(run).config as ReleaseConfig;
}

export function unitNamed({ units }: ReleaseConfig, name: string): Unit {
  return units.find((unit) => unit.name === name) as Unit;
}

export function environmentOf(config: ReleaseConfig): string {
  return config.environment ?? RELEASE_DEFAULTS.environment;
}

/** Each after those that it depends on, and otherwise as listed. One that is in a cycle, or behind one, is left out. */
export function inOrder<T extends Linked>(units: T[]): T[] {
  const nodes = units.map((unit) => ({ id: unit.name, dependsOn: unit.dependsOn ?? [], unit }));
  return nodesInOrder(nodes).map(({ unit }) => unit);
}

/** A unit's name, after those of all that it depends on, directly or not. */
export function withDependencies(units: Linked[], name: string): string[] {
  const needed = new Set([name]);
  for (const unit of inOrder(units).reverse())
    if (needed.has(unit.name)) for (const other of unit.dependsOn ?? []) needed.add(other);
  return inOrder(units).flatMap((unit) => (needed.has(unit.name) ? unit.name : []));
}

/** The shares of the traffic that a unit's new version is moved through. */
export function percentsOf({ strategy }: Unit, { steps }: ReleaseConfig): readonly number[] {
  if (strategy === "canary") return steps ?? RELEASE_DEFAULTS.steps;
  return strategy === "blue-green" ? [100] : [];
}

export function variablesOf(
  commit: string,
  { environment, previous }: Pick<Release, "environment" | "previous">,
  unit?: Pick<UnitProgress, "name" | "percent" | "image" | "previousImage">,
): ReleaseVariables {
  return {
    WAGGLE_ENVIRONMENT: environment,
    WAGGLE_COMMIT: commit,
    WAGGLE_PREVIOUS_COMMIT: previous ?? "",
    WAGGLE_UNIT: unit?.name ?? "",
    WAGGLE_PERCENT: String(unit ? (unit.percent ?? 0) : 100),
    WAGGLE_IMAGE: unit?.image ?? "",
    WAGGLE_PREVIOUS_IMAGE: unit?.previousImage ?? "",
  };
}

/** Whether a command that changes something has been started. */
export function hasTouched({ units }: Release): boolean {
  return units.some(({ status }) => status !== "pending");
}

export function noPauseLine(run: string): string {
  return `A release that has begun cannot pause, as nothing would watch it. To roll it back: waggle cancel ${run}`;
}

export function assertPausable({ id, status, release }: RunState): void {
  if (status === "running" && release && hasTouched(release)) throw new Refusal(noPauseLine(id));
}
