import { createMcpHandler } from "@modelcontextprotocol/server";
import { StdioServerTransport, serveStdio } from "@modelcontextprotocol/server/stdio";
import { Door, type DoorOptions } from "../../client/door.ts";
import { mcpServers } from "./server.ts";

/** Returns once the client has gone. The stack is started by the first call that needs it. */
export async function serveOnStdio(options: DoorOptions, version: string): Promise<void> {
  const door = new Door(options);
  const transport = new StdioServerTransport();
  serveStdio(mcpServers(door, version), { transport, onerror: (error) => options.say(error.message) });
  const { onclose } = transport;
  await new Promise<void>((resolve) => {
    transport.onclose = () => resolve(onclose?.());
  });
  await door.close();
}

/** It keeps nothing between requests. Whoever calls it has checked the host, the origin and the token. */
export function httpHandler(door: Door, version: string): (request: Request) => Promise<Response> {
  return createMcpHandler(mcpServers(door, version)).fetch;
}
