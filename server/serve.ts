import { once } from "node:events";
import { createServer, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { getRequestListener } from "@hono/node-server";
import { Door, type DoorOptions } from "../client/door.ts";
import { messageOf, Refusal } from "../schemas/failure.ts";
import { type AppOptions, createApp } from "./http/app.ts";

/** Well below the time after which an unused stack stops. */
const KEEP_UP_MS = 2000;
/** How long the last answers have to reach their callers. */
const PARTING_MS = 2000;
/** Longer than proxies keep an idle connection. A request that is sent just as the server closes one is lost. */
const IDLE_CONNECTION_MS = 75_000;

export interface ServeOptions extends Pick<AppOptions, "tokens" | "version" | "pages"> {
  door: DoorOptions;
  host: string;
  port: number;
  /** Further names by which it is reached. */
  names: string[];
}

export interface Serving {
  url: string;
  close(): Promise<void>;
}

/** Returns once the stack is up and the port is open. */
export async function serve({ door, host, port, names, ...options }: ServeOptions): Promise<Serving> {
  const doors = {
    full: new Door({ ...door, leavesStopped: true }),
    "read-only": new Door({ ...door, leavesStopped: true, isReadOnly: true }),
  };
  const name = host.includes(":") ? `[${host}]` : host.toLowerCase();
  const app = createApp({ ...options, doors, hosts: { bound: name, names, isOpen: !isLoopback(host) } });
  const server = createServer({ keepAliveTimeout: IDLE_CONNECTION_MS }, getRequestListener(app.fetch));
  const answers = answersToChanges(server);
  const keeping = setInterval(() => doors.full.client({ onlyRevive: true }).catch(() => {}), KEEP_UP_MS);
  const close = async (): Promise<void> => {
    clearInterval(keeping);
    server.close();
    await Promise.all(Object.values(doors).map((each) => each.close()));
    await Promise.race([Promise.all(answers), sleep(PARTING_MS, undefined, { ref: false })]);
    server.closeAllConnections();
  };
  try {
    await once(server.listen(port, host), "listening").catch((error) => {
      throw new Refusal(
        `Cannot listen on ${name}:${port} (${error.code ?? messageOf(error)}). Choose another --port or --host; --port 0 takes a free one.`,
      );
    });
    const { index } = await doors.full.client();
    // The first look reads every run, so it begins before anyone asks.
    index.heads().catch(() => {});
  } catch (error) {
    await close();
    throw error;
  }
  const shown = ["0.0.0.0", "::"].includes(host) ? "127.0.0.1" : name;
  return { url: `http://${shown}:${(server.address() as AddressInfo).port}`, close };
}

/** Those that are not sent yet. A caller who lost one would not know whether to ask again. */
function answersToChanges(server: Server): Set<Promise<unknown>> {
  const answers = new Set<Promise<unknown>>();
  server.on("request", ({ method }, response) => {
    if (method === "GET") return;
    const sent: Promise<unknown> = new Promise((resolve) => response.once("close", resolve)).then(() =>
      answers.delete(sent),
    );
    answers.add(sent);
  });
  return answers;
}

export function isLoopback(host: string): boolean {
  return /^(localhost|127(\.\d+){3}|::1)$/i.test(host);
}
