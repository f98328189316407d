import { setTimeout as sleep } from "node:timers/promises";
import { type Logger, pino } from "pino";
import { Tenures } from "../../activities/agent/tenure.ts";
import type { WorkerParts } from "../../activities/step.ts";
import { type Bus, connectBus } from "../../infra/bus/bus.ts";
import { natsSettings } from "../../infra/bus/settings.ts";
import { readRoles } from "../../infra/config/roles.ts";
import { openSandbox, type Sandbox } from "../../infra/sandbox/sandbox.ts";
import { describeStack, ensureStack, externalStack, type Stack } from "../../infra/stack/stack.ts";
import { readState } from "../../infra/stack/state.ts";
import type { Home } from "../../infra/system/home.ts";
import { Slots } from "../../infra/system/slots.ts";
import { Turns } from "../../infra/system/turns.ts";
import { messageOf, Unreachable } from "../../schemas/failure.ts";

/** How long a step waits for NATS to come back, before it is tried again. */
const BUS_PATIENCE_MS = 600_000;
const CONNECT_PATIENCE_MS = 30_000;

type Given = Pick<WorkerParts, "id" | "home" | "log" | "telemetry" | "handOver">;

export async function openParts(given: Given, stack: Stack, setups: number): Promise<WorkerParts> {
  const bus = await awaitBus(given.home, stack);
  bus.connection.onChange = () => given.log.warn(bus.connection.isUp ? "NATS is back" : "NATS is away");
  return {
    ...given,
    roles: readRoles(),
    bus,
    turns: new Turns(),
    setups: new Slots(setups),
    tenures: new Tenures(),
    sandbox: rememberedSandbox(given.home, given.log),
  };
}

export function openLog(worker: string): Logger {
  const mixin = (): object => ({ run: null, agent: null });
  const log = pino(
    { base: { worker, pid: process.pid }, mixin, timestamp: pino.stdTimeFunctions.isoTime },
    process.stderr,
  );
  // One library's stray promise is no reason to drop every agent.
  process.on("unhandledRejection", (error) => log.error(messageOf(error)));
  return log;
}

export async function findStack(home: Home, log: Logger, managed: string | undefined): Promise<Stack> {
  const state = managed && !externalStack(home) && readState(home);
  return state
    ? describeStack(home, state)
    : ensureStack(home, { workers: "untouched", say: (text) => log.info(text) });
}

/** A worker is often started together with its servers. */
async function awaitBus({ env }: Home, { nats }: Stack): Promise<Bus> {
  for (const deadline = Date.now() + CONNECT_PATIENCE_MS; ; await sleep(250)) {
    try {
      return await connectBus(natsSettings(nats.url, env), BUS_PATIENCE_MS);
    } catch (error) {
      if (!(error instanceof Unreachable) || Date.now() > deadline) throw error;
    }
  }
}

/** A sandbox that has started once is not probed again. One that has not may have been mended since. */
function rememberedSandbox(home: Home, log: Logger): WorkerParts["sandbox"] {
  const known = new Map<string, Promise<Sandbox>>();
  return (config) => {
    const key = `${config.sandbox} ${config.sandboxProfile}`;
    const sandbox = known.get(key) ?? openSandbox(home, config, (text) => log.info(text));
    known.set(key, sandbox);
    sandbox.catch(() => known.delete(key));
    return sandbox;
  };
}
