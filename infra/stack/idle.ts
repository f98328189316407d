import { toMs } from "../../schemas/duration.ts";
import { DEFAULT_IDLE_STOP } from "../../schemas/home-config.ts";
import type { Bus } from "../bus/bus.ts";
import { readHomeConfig } from "../config/config-files.ts";
import type { Home } from "../system/home.ts";
import { stopIdleStack } from "./stack.ts";
import { markUsed, msSinceUsed } from "./state.ts";

const LONGEST_TICK_MS = 30_000;

/**
 * A worker of the local stack stops it, itself last, when no command has used it and no run has moved for a while.
 * A daemon counts as use, as does a worker that someone runs in the foreground.
 */
export function stopWhenIdle(home: Home, bus: Bus, isManaged: boolean): void {
  const idleMs = toMs(readHomeConfig(home).idleStop ?? DEFAULT_IDLE_STOP);
  const tickMs = Math.min(LONGEST_TICK_MS, idleMs / 4);
  const isInUse = (): boolean => msSinceUsed(home) < idleMs;
  const tick = async (): Promise<void> => {
    if (!isManaged) return markUsed(home);
    if (isInUse() || (await bus.daemons.running()).length) return;
    const runs = await bus.runs.values();
    const isRecent = (endedAt: string | null): boolean => endedAt !== null && Date.now() - Date.parse(endedAt) < idleMs;
    if (runs.some(({ status, endedAt }) => status === "running" || isRecent(endedAt))) return;
    if (await stopIdleStack(home, isInUse)) process.exit(0);
  };
  const schedule = (): void => void setTimeout(() => tick().then(schedule, schedule), tickMs).unref();
  schedule();
}
