import { mkdirSync } from "node:fs";
import type { AllowList } from "../../schemas/allow-list.ts";
import type { Contact } from "../../schemas/network.ts";
import type { Variables } from "../../schemas/provider.ts";
import type { BridgeOrder } from "../inside/bridge.ts";
import { FilteringProxy } from "./proxy.ts";
import type { Place } from "./sandbox.ts";
import { listenIn } from "./sockets.ts";

const INSIDE = "/waggle/gateway";
const SOCKET = "proxy.sock";
/** Above the ports that Linux hands out by itself. */
const PROXY_PORT = 61_080;
const FIRST_UNPRIVILEGED_PORT = 1024;

/** The one way out of a sandbox that has an allow-list. `infra/inside/bridge.ts` is the other end. */
export interface Gateway {
  place: Place;
  /** They point every package manager at the proxy, whatever its files say. */
  variables: Record<string, string>;
  order: BridgeOrder;
  close(): Promise<void>;
}

export async function openGateway(
  folder: string,
  list: AllowList,
  env: Variables,
  log: (contact: Contact) => void,
): Promise<Gateway> {
  mkdirSync(folder);
  const proxy = new FilteringProxy(list, env, log);
  const release = await listenIn(folder, SOCKET, proxy.server);
  const loopback = list.loopback.filter(({ port }) => port >= FIRST_UNPRIVILEGED_PORT);
  let proxyPort = PROXY_PORT;
  while (loopback.some(({ port }) => port === proxyPort)) proxyPort++;
  return {
    place: { source: folder, target: INSIDE },
    variables: proxyVariables(proxyPort, loopback.length === list.loopback.length),
    order: { socket: `${INSIDE}/${SOCKET}`, proxyPort, loopback },
    close: () => proxy.close().finally(release),
  };
}

/** Loopback is the sandbox's own, unless the list has a port of it that the bridge has no right to listen on. */
function proxyVariables(port: number, isLoopbackDirect: boolean): Record<string, string> {
  const direct = isLoopbackDirect ? ["localhost", "127.0.0.1", "::1"] : [];
  const all = (names: string[], value: string) => Object.fromEntries(names.map((name) => [name, value]));
  const java = [
    ...["http", "https"].flatMap((scheme) => [`${scheme}.proxyHost=127.0.0.1`, `${scheme}.proxyPort=${port}`]),
    ...(isLoopbackDirect ? [] : ["http.nonProxyHosts="]),
    // From 3.9, Maven heeds those only when told to.
    ...["aether.connector.http.useSystemProperties=true", "aether.transport.apache.useSystemProperties=true"],
  ];
  return {
    ...all(
      [
        ...["http_proxy", "https_proxy", "HTTP_PROXY", "HTTPS_PROXY", "npm_config_proxy", "npm_config_https_proxy"],
        ...["YARN_HTTP_PROXY", "YARN_HTTPS_PROXY", "PIP_PROXY", "CARGO_HTTP_PROXY"],
      ],
      `http://127.0.0.1:${port}`,
    ),
    ...all(["no_proxy", "NO_PROXY", "npm_config_noproxy"], direct.join(",")),
    NODE_USE_ENV_PROXY: "1",
    JAVA_TOOL_OPTIONS: java.map((property) => `-D${property}`).join(" "),
  };
}
