import { CancellationScope, sleep } from "@temporalio/workflow";
import { type Duration, toMs } from "../../schemas/duration.ts";
import type { Unit } from "../../schemas/release-config.ts";
import { configOf, percentsOf, RELEASE_DEFAULTS, unitNamed } from "../../schemas/release-rules.ts";
import { CANCELLED } from "../../schemas/stopping.ts";
import { throwAny } from "../failure.ts";
import { isHistoryLong, startAfresh } from "../history.ts";
import type { Run } from "../run.ts";
import { changeOfPlan } from "./planning.ts";
import { Breach, releaseOf, unitOf, updateRelease, updateUnit, variablesFor } from "./progress.ts";

/** Brings each unit to all of the traffic before the next is touched, and then monitors. Throws at the first fault. */
export async function rollOut(run: Run): Promise<void> {
  const config = configOf(run.state);
  for (const { name } of releaseOf(run).units) await rollOutUnit(run, unitNamed(config, name));
  const { slos, monitor = RELEASE_DEFAULTS.monitor } = config;
  if (slos && releaseOf(run).status !== "monitoring")
    updateRelease(run, { status: "monitoring", watchedMs: 0 }, `All is live, and is monitored for ${shown(monitor)}.`);
  if (slos) await watch(run, monitor);
  assertNotCancelled();
  updateRelease(run, { status: "promoting" });
}

async function rollOutUnit(run: Run, unit: Unit): Promise<void> {
  const { name } = unit;
  const is = (status: string): boolean => unitOf(run, name).status === status;
  if (is("pending")) {
    await keepHistoryShort(run);
    const change = await changeOfPlan(run, name);
    if (change) throw new Breach({ cause: "plan", text: change, files: {} });
    assertNotCancelled();
    updateUnit(run, name, { status: "applying" }, `Applying ${name}.`);
  }
  if (is("applying")) {
    await operate(run, name, "apply");
    updateUnit(run, name, { status: "applied" });
  }
  if (is("applied")) {
    if (unit.smoke) await probe(run, "smoke", name);
    updateUnit(run, name, { status: "shifting", percent: unit.traffic ? 0 : 100 });
  }
  if (is("shifting")) {
    await shift(run, unit);
    updateUnit(run, name, { status: "live" }, `${name} is live.`);
  }
}

async function shift(run: Run, unit: Unit): Promise<void> {
  const { name, strategy } = unit;
  const config = configOf(run.state);
  const { hold = RELEASE_DEFAULTS.hold, slos } = config;
  const reached = unitOf(run, name).percent ?? 0;
  for (const percent of percentsOf(unit, config).filter((each) => each >= reached)) {
    if (percent > reached) {
      await operate(run, name, "traffic", percent);
      updateRelease(run, { watchedMs: 0 });
      const held = strategy === "canary" ? `, and is held there for ${shown(hold)}` : "";
      updateUnit(run, name, { percent }, `${name} has ${percent}% of the traffic${held}.`);
    }
    if (slos) await watch(run, strategy === "canary" ? hold : 0, name);
  }
}

/** A deploy tool that is killed may leave a lock behind, so a cancellation waits for the command to end. */
async function operate(run: Run, name: string, operation: "apply" | "traffic", percent?: number): Promise<void> {
  await run.saved();
  assertNotCancelled();
  const fault = await CancellationScope.nonCancellable(() =>
    run.steps.operateUnit(run.context, name, operation, variablesFor(run, name, percent)),
  );
  if (fault) throw new Breach(fault);
}

/** Judges the SLOs from the start of a window to its end. Time in which no worker was there to look does not count. */
async function watch(run: Run, window: Duration, name?: string): Promise<void> {
  const intervalMs = toMs(configOf(run.state).interval ?? RELEASE_DEFAULTS.interval);
  for (;;) {
    await keepHistoryShort(run);
    const watchedMs = releaseOf(run).watchedMs + (await probe(run, "SLO", name));
    const restMs = Math.min(intervalMs, toMs(window) - watchedMs);
    if (restMs > 0) await sleep(restMs);
    updateRelease(run, { watchedMs: watchedMs + Math.max(restMs, 0) });
    if (restMs <= 0) return;
  }
}

/** Returns how long the probes took. */
async function probe(run: Run, kind: "SLO" | "smoke", name?: string): Promise<number> {
  const { fault, tookMs } = await run.steps.probeRelease(run.context, kind, variablesFor(run, name));
  if (fault) throw new Breach(fault);
  return tookMs;
}

async function keepHistoryShort(run: Run): Promise<void> {
  if (!isHistoryLong()) return;
  await startAfresh(run);
  assertNotCancelled();
}

function assertNotCancelled(): void {
  if (CancellationScope.current().consideredCancelled) throwAny([CANCELLED]);
}

function shown(duration: Duration): string {
  return /[smh]$/.test(String(duration)) ? String(duration) : `${duration}s`;
}
