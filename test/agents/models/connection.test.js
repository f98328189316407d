import { once } from "node:events";
import { createServer } from "node:http";
import { afterEach, beforeEach, describe, expect, vi } from "vitest";
import { errorOf, modelFailure, PROVIDERS, test, variablesFor } from "./fixtures.js";

const OK = { text: "Done." };
const onRetry = (retry) => Promise.reject(retry);

let proxy;
let address;
let seen;

/** A proxy that forwards nothing: it notes what it was asked for, and says no. */
beforeEach(async () => {
  seen = [];
  const note = ({ method, url, headers }) => seen.push({ method, url, login: headers["proxy-authorization"] });
  proxy = createServer((request, response) => {
    note(request);
    response.writeHead(400).end("The proxy answered");
  });
  proxy.on("connect", (request, socket) => {
    note(request);
    socket.end("HTTP/1.1 403 Forbidden\r\n\r\n");
  });
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  address = `127.0.0.1:${proxy.address().port}`;
});

afterEach(() => {
  vi.unstubAllEnvs();
  proxy.close();
  proxy.closeAllConnections();
});

describe.for(Object.keys(PROVIDERS))("%s", (format) => {
  test.for(["HTTP_PROXY", "http_proxy"])("goes through %s", async (name, { connect }) => {
    const { ask, server } = await connect(format, [OK], { env: { [name]: address } });
    expect(await errorOf(ask())).toMatchObject(modelFailure(/The proxy answered/));
    expect(seen).toMatchObject([{ method: "POST", url: expect.stringContaining(`${server.url}/v1/`) }]);
    expect(server.requests).toEqual([]);
  });

  test.for(["HTTPS_PROXY", "https_proxy"])("tunnels through %s", async (name, { connect }) => {
    const env = { ...variablesFor(`https://${address}`), [name]: `http://me:secret@${address}` };
    const { ask } = await connect(format, [OK], { env });
    expect((await errorOf(ask({ onRetry }))).cause).toMatch(/cannot be reached \(Proxy response \(403\)/);
    expect(seen).toEqual([{ method: "CONNECT", url: address, login: `Basic ${btoa("me:secret")}` }]);
  });

  test.for(["NO_PROXY", "no_proxy"])("goes straight to a host in %s", async (name, { connect }) => {
    const { ask } = await connect(format, [OK], { env: { HTTP_PROXY: address, [name]: "localhost, 127.0.0.1" } });
    expect(await ask()).toMatchObject(OK);
    expect(seen).toEqual([]);
  });

  test("says why a server cannot be reached", async ({ connect }) => {
    const { ask, server } = await connect(format, [OK]);
    await server.close();
    expect((await errorOf(ask({ onRetry }))).cause).toMatch(/cannot be reached \(connect ECONNREFUSED/);
  });
});

test("only the variables that it is given count", async ({ connect }) => {
  vi.stubEnv("http_proxy", `http://${address}`);
  const { ask } = await connect("chat", [OK], { env: { NO_PROXY: "localhost" } });
  expect(await ask()).toMatchObject(OK);
  expect(seen).toEqual([]);
});
