import { randomBytes } from "node:crypto";
import { hostname } from "node:os";
import { createDaemonActivities, createLocalActivities, createSteps } from "../../activities/activities.ts";
import { Janitor } from "../../activities/upkeep/janitor.ts";
import { startUpkeep } from "../../activities/upkeep/upkeep.ts";
import { readHomeConfig } from "../../infra/config/config-files.ts";
import { stopWhenIdle } from "../../infra/stack/idle.ts";
import { externalStack } from "../../infra/stack/stack.ts";
import { announce } from "../../infra/stack/workers.ts";
import { homeOf, makeHome, version } from "../../infra/system/home.ts";
import { cores } from "../../infra/system/machine.ts";
import { type Listening, serveHealth } from "../../infra/telemetry/health.ts";
import { Telemetry } from "../../infra/telemetry/telemetry.ts";
import { temporalSettings } from "../../infra/temporal/settings.ts";
import { createWorker } from "../../infra/temporal/worker.ts";
import { DEFAULT_SLOTS } from "../../schemas/choices.ts";
import { messageOf } from "../../schemas/failure.ts";
import { assertPoolName } from "../../schemas/names.ts";
import { poolConfig } from "../../schemas/pool.ts";
import { Desk } from "../worker/desk.ts";
import { findStack, openLog, openParts } from "../worker/parts.ts";

const STOP_NOW_MS = 1500;
const ANY_LOCAL_PORT = { host: "127.0.0.1", port: 0 };

interface WorkerOptions {
  pool: string;
  slots?: number;
  buildSlots?: number;
  listen?: Listening;
  /** The id of a worker that Waggle has started. */
  managed?: string;
}

/** Wires a worker, and runs it until it is told to stop. */
export async function worker({ pool, managed, listen = ANY_LOCAL_PORT, ...given }: WorkerOptions): Promise<void> {
  assertPoolName(pool);
  const home = homeOf(process.env);
  makeHome(home);
  const config = readHomeConfig(home);
  const { slots: agents = DEFAULT_SLOTS, buildSlots: builds = cores() } = { ...poolConfig(config, pool), ...given };
  const id = managed ?? `${hostname()}-${randomBytes(3).toString("hex")}`;
  const [log, handOver] = [openLog(id), new AbortController()];
  const telemetry = await Telemetry.open({ id, pool, version: version() }, home.env);
  let desk: Desk | undefined;
  const address = await serveHealth(listen, telemetry, async () => (desk ? desk.fault() : "starting"));
  const stack = await findStack(home, log, managed);
  const parts = await openParts({ id, home, log, telemetry, handOver: handOver.signal }, stack, builds);
  try {
    const [temporal] = await Promise.all([
      createWorker(temporalSettings(stack.temporal.address, home.env), {
        ...{ id, pool, log, slots: { agents, builds }, isAble: () => parts.bus.connection.isUp },
        steps: { ...createSteps(parts), ...createDaemonActivities(parts) },
        localActivities: createLocalActivities(parts),
      }),
      parts.sandbox(config).catch((error) => log.warn(messageOf(error))),
    ]);
    const [running, janitor] = [temporal.run(), new Janitor(parts)];
    handOver.signal.addEventListener("abort", () => {
      temporal.stop();
      if (managed) announce(home, id, "draining");
    });
    stopOnSignals(log, () => handOver.abort());
    desk = await Desk.open({ parts, temporal, janitor, drain: () => handOver.abort() }, pool, address);
    if (!externalStack(home)) stopWhenIdle(home, parts.bus, Boolean(managed));
    if (managed && !handOver.signal.aborted) announce(home, id, "ready");
    log.info({ pool, slots: agents, buildSlots: builds, address }, "ready");
    startUpkeep(parts, pool, janitor, temporal.dispatcher);
    await running;
  } catch (error) {
    // Temporal's connection would keep the process alive, here and below.
    setTimeout(() => process.exit(), STOP_NOW_MS);
    throw error;
  } finally {
    await Promise.all([parts.bus.close(), telemetry.close()]);
  }
  process.exit(0);
}

/** SIGTERM lets each agent finish its turn. SIGINT waits only a moment: what is journaled is safe in any case. */
function stopOnSignals(log: ReturnType<typeof openLog>, stop: () => void): void {
  for (const signal of ["SIGTERM", "SIGINT"]) {
    process.on(signal, () => {
      log.info(`stopping on ${signal}`);
      if (signal === "SIGINT") setTimeout(() => process.exit(0), STOP_NOW_MS);
      stop();
    });
  }
}
