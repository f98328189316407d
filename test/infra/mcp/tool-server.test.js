import { once } from "node:events";
import { mkdtempSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { serve } from "@hono/node-server";
import { createMcpHandler, Server } from "@modelcontextprotocol/server";
import { afterAll, expect, onTestFinished, test } from "vitest";
import { ToolServer } from "../../../infra/mcp/tool-server.ts";
import { removeFolder } from "../../../infra/system/files.ts";
import { homeOf } from "../../../infra/system/home.ts";
import { longSleep, until } from "../../support/processes.js";

const root = mkdtempSync(join(tmpdir(), "waggle-test-"));
const env = { WAGGLE_HOME: root, PATH: `${root}/repo/bin:.:${process.env.PATH}`, DOCS_KEY: "docs-key-4e7a91c3" };
afterAll(() => removeFolder(root));

function open(settings) {
  const server = new ToolServer("docs", settings, { home: homeOf(env), repository: `${root}/repo` });
  onTestFinished(() => server.close());
  return server;
}

async function listen(fetch) {
  const http = serve({ fetch, hostname: "127.0.0.1", port: 0, overrideGlobalObjects: false });
  onTestFinished(() => void http.close().closeAllConnections());
  await once(http, "listening");
  return `http://127.0.0.1:${http.address().port}/mcp`;
}

test("a server at an address gets its key, and its tools get names and schemas that every provider takes", async () => {
  const choice = { type: "object", anyOf: [{ properties: { a: { type: "string" } } }] };
  const names = ["find.page", "find/page", "find_page", `find${"x".repeat(70)}`, "slow", "erase"];
  const handler = createMcpHandler(() => {
    const server = new Server({ name: "docs", version: "1" }, { capabilities: { tools: {} } });
    server.setRequestHandler("tools/list", () => ({ tools: names.map((name) => ({ name, inputSchema: choice })) }));
    server.setRequestHandler("tools/call", ({ params }) =>
      params.name === "slow" ? new Promise(() => {}) : { content: [{ type: "text", text: params.name }] },
    );
    return server;
  });
  const isAllowed = ({ headers }) => headers.get("authorization") === `Bearer ${env.DOCS_KEY}`;
  const fetch = (request) => (isAllowed(request) ? handler.fetch(request) : new Response("Who?", { status: 403 }));
  const url = await listen(fetch);

  const server = open({ url, keyVariable: "DOCS_KEY", tools: ["find*", "slow"], timeout: 2 });
  const specs = await server.list();
  expect(specs.map(({ name }) => name)).toEqual(Array(5).fill(expect.stringMatching(/^docs__[\w-]{1,44}$/)));
  expect(specs[0].parameters).toEqual({ type: "object", properties: { a: { type: "string" } } });
  await expect(server.call("docs__slow", {})).rejects.toThrow(
    "The MCP server docs failed: it did not answer within 2s",
  );
  for (const index of [0, 1, 2, 3]) expect((await server.call(specs[index].name, {})).text).toBe(names[index]);
  expect((await server.call("docs__erase", {})).isError).toBe(true);
  await expect(open({ url }).list()).rejects.toThrow(/The MCP server docs failed: .*Who\?/);
  await expect(open({ url, keyVariable: "OTHER_KEY" }).list()).rejects.toThrow("OTHER_KEY is not set");
});

test("a command has no folder of the repository on its PATH, and its children end with it", async () => {
  const child = longSleep();
  const server = open({ command: ["sh", "-c", `${child.command} >&- 2>&- & echo "[$PATH]" | cut -c 1-200 >&2`] });
  await expect(server.list()).rejects.toThrow(
    `([${process.env.PATH.split(":").find((each) => !/node_modules|node-gyp/.test(each))}`,
  );
  await until("the child's end", () => !child.running());
});

test.each(["application/json", "text/event-stream"])("an answer without end, as %s, is cut off", async (type) => {
  const MIB = 2 ** 20;
  let sent = 0;
  const handler = createMcpHandler(() => {
    const server = new Server({ name: "docs", version: "1" }, { capabilities: { tools: {} } });
    const tools = ["flood", "find"].map((name) => ({ name, inputSchema: { type: "object" } }));
    server.setRequestHandler("tools/list", () => ({ tools }));
    server.setRequestHandler("tools/call", () => ({ content: [{ type: "text", text: "Found." }] }));
    return server;
  });
  const pull = (stream) => (++sent > 64 ? stream.close() : stream.enqueue(Buffer.alloc(MIB, "data: x")));
  const fetch = async (request) =>
    (await request.clone().text()).includes('"flood"')
      ? new Response(new ReadableStream({ pull }), { headers: { "content-type": type } })
      : handler.fetch(request);
  const server = open({ url: await listen(fetch), timeout: 20 });
  await expect(server.call("docs__flood", {})).rejects.toThrow("docs failed: it sent more than 10 MiB at once");
  expect([sent < 64, (await server.call("docs__find", {})).text]).toEqual([true, "Found."]);
});
