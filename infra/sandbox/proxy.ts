import { createServer, type IncomingHttpHeaders, type IncomingMessage, request, type ServerResponse } from "node:http";
import type { Socket } from "node:net";
import { type Duplex, pipeline } from "node:stream";
import { type AllowList, type Endpoint, endpointOf } from "../../schemas/allow-list.ts";
import { messageOf } from "../../schemas/failure.ts";
import type { Contact } from "../../schemas/network.ts";
import type { Variables } from "../../schemas/provider.ts";
import { dial, dialProxy, isPrivate, loginFor, type Resolver, resolveHost, tunnel, upstreamFor } from "./dial.ts";

/** What is inside must not use up the worker's files. */
const MOST_CONNECTIONS = 1024;
const LOOK_UP_LIFE_MS = 30_000;
const HOP_HEADER = /^(connection|keep-alive|proxy-.*|te|trailer|upgrade|expect)$/;

class Refused extends Error {}

/** An HTTP proxy that lets through what is on a list. It does not look into a tunnel. */
export class FilteringProxy {
  readonly server = createServer({ requestTimeout: 0, keepAliveTimeout: 0 });
  readonly #sockets = new Set<Duplex>();
  readonly #lookUps = new Map<string, ReturnType<Resolver>>();
  #isClosed = false;

  constructor(
    private readonly list: AllowList,
    private readonly env: Variables,
    private readonly log: (contact: Contact) => void,
    private readonly resolve: Resolver = resolveHost,
  ) {
    this.server.maxConnections = MOST_CONNECTIONS;
    this.server.on("connection", (socket) => this.#track(socket));
    this.server.on("request", (asked, reply) =>
      this.#forward(asked, reply).catch((error) => {
        if (reply.headersSent) reply.destroy();
        else reply.writeHead(statusOf(error), { connection: "close" }).end(`Waggle: ${messageOf(error)}\n`);
      }),
    );
    this.server.on("connect", (asked, client, head) =>
      this.#connect(asked, client, head).catch((error) =>
        client.resume().end(`HTTP/1.1 ${statusOf(error)} Stopped by Waggle\r\n\r\nWaggle: ${messageOf(error)}\n`),
      ),
    );
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    for (const socket of this.#sockets) socket.destroy();
    await new Promise((resolve) => this.server.close(resolve));
  }

  async #connect({ url = "" }: IncomingMessage, client: Duplex, head: Buffer): Promise<void> {
    const { socket } = await this.#open(/^[^/@]+:\d+$/.test(url) ? `http://${url}` : "", true);
    client.write("HTTP/1.1 200 Connection established\r\n\r\n");
    socket.write(head);
    pipeline(client, socket, () => {});
    pipeline(socket, client, () => {});
  }

  async #forward(asked: IncomingMessage, reply: ServerResponse): Promise<void> {
    const address = asked.url?.startsWith("http://") ? asked.url : "";
    const { socket, upstream } = await this.#open(address, false);
    const { origin, host, pathname, search } = new URL(address);
    const onward = request({
      method: asked.method,
      path: (upstream ? origin : "") + pathname + search,
      headers: { ...endToEnd(asked.headers), host, ...(upstream && loginFor(upstream)) },
      createConnection: () => socket,
    });
    if (asked.socket.destroyed) socket.destroy();
    reply.on("close", () => socket.destroy());
    const answer = await new Promise<IncomingMessage>((resolve, reject) =>
      asked.pipe(onward.on("response", resolve).on("error", reject)),
    );
    pipeline(answer, reply.writeHead(answer.statusCode ?? 502, endToEnd(answer.headers)), () => {});
  }

  async #open(address: string, isTunnel: boolean): Promise<{ socket: Socket; upstream?: URL }> {
    const endpoint = endpointOf(address);
    if (!endpoint) throw new Refused("this proxy takes an http:// address, or CONNECT with a host and a port");
    try {
      const opened = await this.#reach(endpoint, isTunnel);
      this.#track(opened.socket);
      this.log({ ...endpoint, outcome: "reached" });
      return opened;
    } catch (error) {
      const why = (error as NodeJS.ErrnoException).code ?? messageOf(error);
      this.log({ ...endpoint, outcome: error instanceof Refused ? "refused" : "unreachable", why });
      throw error;
    }
  }

  /** A name that is not on the list is not even looked up, as a look-up can carry data out. */
  async #reach(endpoint: Endpoint, isTunnel: boolean): Promise<{ socket: Socket; upstream?: URL }> {
    const admitted = this.list.admits(endpoint);
    if (!admitted) throw new Refused("not on the allow-list");
    const upstream = upstreamFor(this.env, endpoint, isTunnel);
    // Behind a proxy, a machine may be unable to look up any public name.
    const lookUp = () => this.#addressesOf(endpoint.host).catch((error) => (upstream ? [] : Promise.reject(error)));
    const addresses = upstream && admitted === "by name" ? [] : await lookUp();
    if (admitted === "by wildcard" && addresses.some(({ address }) => isPrivate(address)))
      throw new Refused("a private address, which a wildcard does not admit");
    if (!upstream) return { socket: await dial(endpoint, addresses) };
    return { socket: await (isTunnel ? tunnel(upstream, endpoint) : dialProxy(upstream)), upstream };
  }

  /** Some package managers connect anew for each file, and look-ups share the worker's few threads. */
  #addressesOf(host: string): ReturnType<Resolver> {
    const known = this.#lookUps.get(host);
    if (known) return known;
    const found = this.resolve(host);
    const forget = (): void => void this.#lookUps.delete(host);
    this.#lookUps.set(host, found);
    found.then(() => setTimeout(forget, LOOK_UP_LIFE_MS).unref(), forget);
    return found;
  }

  #track(socket: Duplex): void {
    this.#sockets.add(socket);
    socket.on("error", () => {}).on("close", () => this.#sockets.delete(socket));
    if (this.#isClosed) socket.destroy();
  }
}

function statusOf(error: unknown): number {
  return error instanceof Refused ? 403 : 502;
}

function endToEnd(headers: IncomingHttpHeaders): IncomingHttpHeaders {
  return Object.fromEntries(Object.entries(headers).filter(([name]) => !HOP_HEADER.test(name)));
}
