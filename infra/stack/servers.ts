import { randomInt } from "node:crypto";
import { writeFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { join } from "node:path";
import { Refusal } from "../../schemas/failure.ts";
import type { Home } from "../system/home.ts";
import { startDetached } from "../system/processes.ts";
import type { Server } from "./state.ts";

export const LOOPBACK = "127.0.0.1";
/** Below the ports that the system hands out, one of which could go to another socket before the server binds it. */
const PORTS = { from: 20_000, to: 32_000 };
const PORT_TRIES = 50;

export function logOf(home: Home, name: string): string {
  return join(home.stack, `${name}.log`);
}

export async function startTemporal(home: Home, program: string, lastPort: number | undefined): Promise<Server> {
  const port = await freePort(lastPort);
  const args = [
    ...["server", "start-dev", "--headless", "--ip", LOOPBACK, "--port", String(port), "--log-level", "error"],
    ...["--db-filename", join(home.stack, "temporal.db")],
    ...["--sqlite-pragma", "journal_mode=WAL", "--sqlite-pragma", "synchronous=NORMAL"],
    ...["Read", "Write"].flatMap((kind) => ["--dynamic-config-value", `matching.numTaskqueue${kind}Partitions=1`]),
    ...["matching.enableFairness", "system.enableActivityEagerExecution"].flatMap((name) => [
      "--dynamic-config-value",
      `${name}=true`,
    ]),
  ];
  return { port, process: startDetached(program, args, serverVariables(home), logOf(home, "temporal")) };
}

/** The token goes in a file, because any user can read a process's arguments. */
export async function startNats(
  home: Home,
  program: string,
  lastPort: number | undefined,
  token: string,
): Promise<Server> {
  const port = await freePort(lastPort);
  const file = join(home.stack, "nats.conf");
  const settings = [
    `listen: "${LOOPBACK}:${port}"`,
    `authorization { token: "${token}" }`,
    'jetstream { store_dir: "nats", sync_interval: always }',
  ];
  writeFileSync(file, `${settings.join("\n")}\n`, { mode: 0o600 });
  return { port, process: startDetached(program, ["--config", file], serverVariables(home), logOf(home, "nats")) };
}

export function isListening(port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = connect(port, LOOPBACK).on("error", () => resolve(false));
    socket.on("connect", () => {
      socket.destroy();
      resolve(true);
    });
  });
}

/** No keys, no proxy, and none of the user's Temporal profiles. */
function serverVariables(home: Home): Record<string, string | undefined> {
  return { PATH: home.env.PATH, HOME: home.stack };
}

/** The last port if it is still free, so that whoever is connected can come back. */
export async function freePort(last: number | undefined): Promise<number> {
  const candidates = Array.from({ length: PORT_TRIES }, () => randomInt(PORTS.from, PORTS.to));
  for (const port of last ? [last, ...candidates] : candidates) {
    if (await isFree(port)) return port;
  }
  throw new Refusal(
    `No port from ${PORTS.from} to ${PORTS.to} on ${LOOPBACK} can be listened on. Free one, or name your own servers.`,
  );
}

function isFree(port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const server = createServer().on("error", () => resolve(false));
    server.listen(port, LOOPBACK, () => server.close(() => resolve(true)));
  });
}
