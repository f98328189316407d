import { lookup } from "node:dns/promises";
import { once } from "node:events";
import { request } from "node:http";
import { BlockList, connect, isIP, type LookupFunction, type Socket } from "node:net";
import { connect as connectTls } from "node:tls";
import { type Endpoint, endpointOf, isLoopback, unbracketed } from "../../schemas/allow-list.ts";
import type { Variables } from "../../schemas/provider.ts";
import { proxiesOf } from "../../schemas/proxy.ts";

const CONNECT_TIMEOUT_MS = 30_000;
const PRIVATE = [
  ...["0.0.0.0/8", "10.0.0.0/8", "100.64.0.0/10", "127.0.0.0/8", "169.254.0.0/16", "172.16.0.0/12", "192.0.0.0/24"],
  ...["192.168.0.0/16", "198.18.0.0/15", "224.0.0.0/3", "::/96", "64:ff9b:1::/48", "fc00::/7", "fe80::/9", "ff00::/8"],
];

export type Address = { address: string; family: number };
export type Resolver = (host: string) => Promise<Address[]>;

export const resolveHost: Resolver = (host) => lookup(unbracketed(host), { all: true });

/** Whether an address is this machine's or its own network's. */
export function isPrivate(address: string): boolean {
  const familyOf = (text: string): "ipv4" | "ipv6" => (isIP(text) === 6 ? "ipv6" : "ipv4");
  const ranges = new BlockList();
  for (const [start = "", bits] of PRIVATE.map((range) => range.split("/")))
    ranges.addSubnet(start, Number(bits), familyOf(start));
  return ranges.check(address, familyOf(address));
}

/** The user's own proxy for an endpoint, if there is one. Loopback never has one. */
export function upstreamFor(env: Variables, { host, port }: Endpoint, isTunnel: boolean): URL | undefined {
  const { httpProxy, httpsProxy, noProxy } = proxiesOf(env);
  const isExempt = noProxy.split(/[\s,]+/).some((entry) => exempts(entry.toLowerCase(), { host, port }));
  const proxy = (isTunnel && httpsProxy) || httpProxy;
  if (!proxy || isExempt || isLoopback(host)) return undefined;
  if (!endpointOf(proxy)) throw new Error("the allow-list cannot use a SOCKS proxy; name an HTTP one in HTTPS_PROXY");
  return new URL(proxy);
}

function exempts(entry: string, { host, port }: Endpoint): boolean {
  const [, start = "", bits] = entry.match(/^([\d.]+)\/([12]?\d|3[0-2])$/) ?? [];
  if (isIP(start)) {
    const range = new BlockList();
    range.addSubnet(start, Number(bits));
    return range.check(host);
  }
  const [, name = "", only = port] = entry.match(/^\*?\.?(.*?)(?::(\d+))?$/) ?? [];
  return entry === "*" || (name !== "" && Number(only) === port && (host === name || host.endsWith(`.${name}`)));
}

/** Connects to these addresses and no others, so that a name cannot change its meaning once it has been judged. */
export function dial({ host, port }: Endpoint, addresses: Address[]): Promise<Socket> {
  const known: LookupFunction = (_host, _options, answer) => process.nextTick(answer, null, addresses);
  const options = { host: unbracketed(host), port, lookup: known, autoSelectFamily: true, allowHalfOpen: true };
  return settled(connect({ ...options, autoSelectFamilyAttemptTimeout: 1000 }), "connect");
}

export function dialProxy({ protocol, hostname, port }: URL): Promise<Socket> {
  const host = unbracketed(hostname);
  if (protocol === "http:") return settled(connect(Number(port || 80), host), "connect");
  return settled(
    connectTls({ host, port: Number(port || 443), ...(!isIP(host) && { servername: host }) }),
    "secureConnect",
  );
}

/** A connection to an endpoint through the user's proxy. */
export async function tunnel(proxy: URL, { host, port }: Endpoint): Promise<Socket> {
  const [socket, path] = [await dialProxy(proxy), `${host}:${port}`];
  const headers = { host: path, ...loginFor(proxy) };
  const asking = request({ method: "CONNECT", path, headers, createConnection: () => socket }).on("error", () => {});
  try {
    const [{ statusCode }, , head] = await once(asking.end(), "connect", {
      signal: AbortSignal.timeout(CONNECT_TIMEOUT_MS),
    });
    if (statusCode !== 200) throw new Error(`your proxy answered ${statusCode}`);
    socket.unshift(head);
    return socket;
  } catch (error) {
    socket.destroy();
    throw error;
  }
}

export function loginFor({ username, password }: URL): Record<string, string> {
  const login = Buffer.from(decodeURIComponent(`${username}:${password}`)).toString("base64");
  return username || password ? { "proxy-authorization": `Basic ${login}` } : {};
}

async function settled(socket: Socket, event: string): Promise<Socket> {
  const timer = setTimeout(() => socket.destroy(new Error("the connection timed out")), CONNECT_TIMEOUT_MS).unref();
  try {
    await once(
      socket.on("error", () => {}),
      event,
    );
    return socket.setNoDelay();
  } finally {
    clearTimeout(timer);
  }
}
