import { writeFileSync } from "node:fs";
import { type AddressInfo, connect, createServer } from "node:net";
import { join } from "node:path";
import type { Home } from "../system/home.ts";
import { startDetached } from "../system/processes.ts";
import type { Server } from "./state.ts";

export const LOOPBACK = "127.0.0.1";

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
function freePort(preferred = 0): Promise<number> {
  return new Promise((resolve, reject) => {
    const server = createServer().on("error", (error) => (preferred ? resolve(freePort()) : reject(error)));
    server.listen(preferred, LOOPBACK, () => {
      const { port } = server.address() as AddressInfo;
      server.close(() => resolve(port));
    });
  });
}
