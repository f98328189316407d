import { randomBytes } from "node:crypto";
import { hostname } from "node:os";
import { type Logger, pino } from "pino";
import { createActivities } from "../../activities/activities.ts";
import type { WorkerParts } from "../../activities/step.ts";
import { connectBus } from "../../infra/bus/bus.ts";
import { readHomeConfig } from "../../infra/config/config-files.ts";
import { readRoles } from "../../infra/config/roles.ts";
import { openSandbox, type Sandbox } from "../../infra/sandbox/sandbox.ts";
import { stopWhenIdle } from "../../infra/stack/idle.ts";
import { describeStack, ensureStack, externalStack, type Stack } from "../../infra/stack/stack.ts";
import { readState } from "../../infra/stack/state.ts";
import { announceReady } from "../../infra/stack/workers.ts";
import { type Home, homeOf, makeHome } from "../../infra/system/home.ts";
import { Turns } from "../../infra/system/turns.ts";
import { temporalSettings } from "../../infra/temporal/settings.ts";
import { createWorker, type TemporalWorker } from "../../infra/temporal/worker.ts";
import { sweep } from "../../infra/workspace/site.ts";
import { messageOf } from "../../schemas/failure.ts";
import { assertPoolName } from "../../schemas/names.ts";
import type { Order } from "../../schemas/order.ts";
import { assertAllUsable } from "../../schemas/provider.ts";

/** How long a step waits for NATS to come back, before it is tried again. */
const BUS_PATIENCE_MS = 600_000;
const STOP_NOW_MS = 1500;

interface WorkerOptions {
  pool: string;
  slots: number;
  /** The id of a worker that the local stack has started. */
  managed?: string;
}

/** Wires a worker, and runs it until it is told to stop. */
export async function worker({ pool, slots, managed }: WorkerOptions): Promise<void> {
  assertPoolName(pool);
  const home = homeOf(process.env);
  makeHome(home);
  const id = managed ?? `${hostname()}-${randomBytes(3).toString("hex")}`;
  const log = openLog(id);
  const stack = await findStack(home, log, managed);
  const handOver = new AbortController();
  const bus = await connectBus(stack.nats.url, BUS_PATIENCE_MS);
  const parts = {
    home,
    bus,
    log,
    turns: new Turns(),
    roles: readRoles(),
    handOver: handOver.signal,
    sandbox: rememberedSandbox(home, log),
  };
  try {
    const settings = temporalSettings(stack.temporal.address, home.env);
    const [temporal] = await Promise.all([
      createWorker(settings, { id, pool, slots, log, activities: createActivities(parts) }),
      parts.sandbox(readHomeConfig(home)).catch((error) => log.warn(messageOf(error))),
    ]);
    const running = temporal.run();
    const stopServing = await bus.orders.serve(pool, (order) => carryOut(order, parts, temporal));
    stopOnSignals(log, () => {
      stopServing();
      temporal.stop();
      handOver.abort();
    });
    if (!externalStack(home)) stopWhenIdle(home, bus, Boolean(managed));
    if (managed) announceReady(home, id);
    log.info({ pool, slots }, "ready");
    sweep(home).catch((error) => log.warn(messageOf(error)));
    await running;
  } finally {
    await bus.close();
  }
  // Temporal's connection would keep the process alive.
  process.exit(0);
}

function openLog(worker: string): Logger {
  const mixin = (): object => ({ run: null, agent: null });
  const log = pino(
    { base: { worker, pid: process.pid }, mixin, timestamp: pino.stdTimeFunctions.isoTime },
    process.stderr,
  );
  // One library's stray promise is no reason to drop every agent.
  process.on("unhandledRejection", (error) => log.error(messageOf(error)));
  return log;
}

async function findStack(home: Home, log: Logger, managed: string | undefined): Promise<Stack> {
  const state = managed && readState(home);
  return state ? describeStack(state) : ensureStack(home, { workers: "untouched", say: (text) => log.info(text) });
}

/** A run that this worker could not do is refused before it starts. */
async function carryOut(order: Order, { home, sandbox }: WorkerParts, temporal: TemporalWorker): Promise<void> {
  if (order.type === "start") {
    const config = readHomeConfig(home);
    assertAllUsable(order.state.settings, config, home.env);
    await sandbox(config);
  }
  await temporal.dispatcher.carryOut(order);
}

/** A sandbox that has started once is not probed again. One that has not may have been mended since. */
function rememberedSandbox(home: Home, log: Logger): WorkerParts["sandbox"] {
  const known = new Map<string | undefined, Sandbox>();
  return async (config) => {
    const sandbox = known.get(config.sandbox) ?? (await openSandbox(home, config, (text) => log.info(text)));
    known.set(config.sandbox, sandbox);
    return sandbox;
  };
}

/** SIGTERM lets each agent finish its turn. SIGINT waits only a moment: what is journaled is safe in any case. */
function stopOnSignals(log: Logger, stop: () => void): void {
  for (const signal of ["SIGTERM", "SIGINT"]) {
    process.on(signal, () => {
      log.info(`stopping on ${signal}`);
      stop();
      if (signal === "SIGINT") setTimeout(() => process.exit(0), STOP_NOW_MS);
    });
  }
}
