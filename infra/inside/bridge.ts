// Runs in a sandbox that has only its own loopback, and carries connections from there to the worker's proxy.
// It prints one line: "ready", or what went wrong.
import { once } from "node:events";
import { request } from "node:http";
import { connect, createServer, type Socket } from "node:net";
import { pipeline } from "node:stream";
import { type Endpoint, unbracketed } from "../../schemas/allow-list.ts";
import { messageOf } from "../../schemas/failure.ts";

export interface BridgeOrder {
  socket: string;
  proxyPort: number;
  /** Servers on the host's loopback, which appear at the same ports here. */
  loopback: Endpoint[];
}

function splice(one: Socket, other: Socket): void {
  pipeline(one, other, () => {});
  pipeline(other, one, () => {});
}

async function listen(host: string, port: number, take: (client: Socket) => void): Promise<void> {
  const server = createServer({ allowHalfOpen: true, noDelay: true }, (client) => take(client.on("error", () => {})));
  await once(server.listen(port, host), "listening");
}

async function bridge({ socket, proxyPort, loopback }: BridgeOrder): Promise<void> {
  const toProxy = (): Socket => connect({ path: socket, allowHalfOpen: true });
  await listen("127.0.0.1", proxyPort, (client) => splice(client, toProxy()));
  for (const { host, port } of loopback) {
    const carry = (client: Socket): void => {
      request({ method: "CONNECT", path: `${host}:${port}`, createConnection: toProxy })
        .on("connect", ({ statusCode }, tunnel, head) => {
          if (statusCode !== 200) return void [client.resetAndDestroy(), tunnel.destroy()];
          client.write(head);
          splice(client, tunnel);
        })
        .on("error", () => client.destroy())
        .end();
    };
    // Two rules may name one port, and a machine may have no IPv6.
    for (const address of new Set([host === "localhost" ? "127.0.0.1" : unbracketed(host), "127.0.0.1", "::1"]))
      await listen(address, port, carry).catch(() => {});
  }
}

bridge(JSON.parse(process.argv[2] ?? "")).then(
  () => console.log("ready"),
  (error) => console.log(messageOf(error)),
);
