import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { messageOf, Refusal } from "../../schemas/failure.ts";
import type { Telemetry } from "./telemetry.ts";

export interface Listening {
  host: string;
  port: number;
}

type Page = { status: number; type?: string; body: string };

/** Serves `/healthz`, `/readyz` and `/metrics`, and returns the address. `fault` says why the worker is not ready. */
export async function serveHealth(
  { host, port }: Listening,
  { registry }: Telemetry,
  fault: () => Promise<string | undefined>,
): Promise<string> {
  const pageAt = async (path: string | undefined): Promise<Page> => {
    if (path === "/healthz") return { status: 200, body: "ok\n" };
    if (path === "/metrics") return { status: 200, type: registry.contentType, body: await registry.metrics() };
    if (path !== "/readyz") return { status: 404, body: "There are /healthz, /readyz and /metrics.\n" };
    const why = await fault();
    return { status: why ? 503 : 200, body: `${why ?? "ready"}\n` };
  };
  const server = createServer(async ({ url }, response) => {
    const page = await pageAt(url?.split("?")[0]).catch((error): Page => ({ status: 500, body: messageOf(error) }));
    response.writeHead(page.status, { "content-type": page.type ?? "text/plain" }).end(page.body);
  });
  await once(server.listen(port, host).unref(), "listening").catch((error) => {
    throw new Refusal(`Cannot listen on ${host}:${port}: ${messageOf(error)}. Give --listen another address.`);
  });
  return `http://${host.includes(":") ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`;
}
