import type { Socket } from "node:net";
import { Server, type Tool } from "@modelcontextprotocol/server";
import { StdioServerTransport, serveStdio } from "@modelcontextprotocol/server/stdio";
import type { Attendant } from "../../schemas/outside-session.ts";
import type { ToolSpec } from "../../schemas/reply.ts";
import { version } from "../system/home.ts";

/** Offers tools on one connection, until that ends. `use` judges the arguments. */
export function serveTools(socket: Socket, specs: ToolSpec[], use: Attendant["use"]): void {
  const tools = specs.map(({ name, description, parameters }) => ({ name, description, inputSchema: parameters }));
  const serve = (): Server => {
    const server = new Server({ name: "waggle", version: version() }, { capabilities: { tools: {} } });
    server.setRequestHandler("tools/list", () => ({ tools: tools as Tool[] }));
    server.setRequestHandler("tools/call", async ({ params }) => {
      const { text, isError } = await use(params.name, params.arguments ?? {});
      return { content: [{ type: "text", text }], isError };
    });
    return server;
  };
  serveStdio(serve, { transport: new StdioServerTransport(socket, socket), onerror: () => {} });
}
