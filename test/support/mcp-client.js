// The official MCP client, until the test's end. `call` gives a structured result, and `raw` all of it.
import { Client, StreamableHTTPClientTransport } from "@modelcontextprotocol/client";
import { StdioClientTransport } from "@modelcontextprotocol/client/stdio";
import { expect, onTestFinished } from "vitest";

async function connected(transport, mode) {
  const client = new Client({ name: "test", version: "1" }, { versionNegotiation: { mode } });
  await client.connect(transport);
  onTestFinished(() => client.close());
  const { tools } = await client.listTools();
  const raw = (name, args) => client.callTool({ name, arguments: args });
  const call = async (name, args) => {
    const { isError, content, structuredContent } = await raw(name, args);
    expect(isError, content[0].text).toBeFalsy();
    expect(JSON.parse(content[0].text)).toEqual(structuredContent);
    return structuredContent;
  };
  return { tools, raw, call, version: client.getNegotiatedProtocolVersion() };
}

export function mcpOnStdio(world, ...flags) {
  const [command, ...args] = [...world.command, "mcp", ...flags];
  return connected(new StdioClientTransport({ command, args, cwd: world.repo.path, env: world.env }), "legacy");
}

export function mcpOverHttp(url, token, mode) {
  const requestInit = { headers: { authorization: `Bearer ${token}` } };
  return connected(new StreamableHTTPClientTransport(new URL("/mcp", url), { requestInit }), mode);
}
