import { once } from "node:events";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { request } from "node:http";
import { connect } from "node:net";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { isPrivate, upstreamFor } from "../../../infra/sandbox/dial.ts";
import { FilteringProxy } from "../../../infra/sandbox/proxy.ts";
import { ownRegistries, registryPasswords } from "../../../infra/sandbox/registry-hosts.ts";
import { AllowList, isRule } from "../../../schemas/allow-list.ts";
import { networkAdvice } from "../../../schemas/network-wording.ts";
import { useServers } from "../../support/servers.js";

const servers = useServers();
const textOf = async (stream) => Buffer.concat(await stream.toArray()).toString();

/** Every name that it looks up is this machine. */
async function startProxy(rules, env = {}) {
  const [contacts, lookedUp] = [[], []];
  const resolve = async (host) => lookedUp.push(host) && [{ address: "127.0.0.1", family: 4 }];
  const proxy = new FilteringProxy(new AllowList(rules), env, (contact) => contacts.push(contact), resolve);
  onTestFinished(() => proxy.close());
  await once(proxy.server.listen(0, "127.0.0.1"), "listening");
  const at = { host: "127.0.0.1", port: proxy.server.address().port };
  const ask = async (path, headers, body) => {
    const [answer] = await once(request({ ...at, path, headers, method: "POST", agent: false }).end(body), "response");
    return `${answer.statusCode} ${await textOf(answer)}`.trim();
  };
  const raw = (text) =>
    textOf(
      connect(at).on("connect", function () {
        this.write(text);
      }),
    );
  const tunnel = (target) => raw(`CONNECT ${target} HTTP/1.1\r\n\r\nGET /inside HTTP/1.0\r\n\r\n`);
  return { contacts, lookedUp, ask, raw, tunnel };
}

test("a rule is a host, a host and a port, or the names below a domain", () => {
  const list = new AllowList(["Example.test", "other.test:8443", "*.wild.test", "localhost:4873"]);
  const admits = (text) => list.admits({ host: text.split(":")[0], port: Number(text.split(":")[1]) });
  const admitted = ["example.test:443", "example.test:80", "other.test:8443", "a.b.wild.test:443", "127.0.0.1:4873"];
  const stopped = ["example.test:22", "a.example.test:443", "other.test:443", "wild.test:443", "awild.test:443"];
  expect([...admitted, ...stopped, "localhost:4874"].filter(admits)).toEqual(admitted);
  const bad = ["", "*", "*.", "a.*.test", "https://a.test", "a.test/x", "a.test:0", "a.test:65536", "*.0.0.1", "a b"];
  expect([...bad, "[::1]:5000"].filter(isRule)).toEqual(["[::1]:5000"]);
});

test("requests and tunnels reach what is listed, and the rest is neither reached nor looked up", async () => {
  const [listed, other] = [await servers.start("listed"), await servers.start("other")];
  const name = `registry.test:${listed.port}`;
  const proxy = await startProxy([name]);
  expect(await proxy.ask(`http://${name}/a?b`, { host: "elsewhere.test" }, "sent")).toBe("200 listed");
  expect(listed.requests).toMatchObject([{ url: "/a?b", headers: { host: name }, body: "sent" }]);
  expect(await proxy.tunnel(name)).toMatch(/^HTTP\/1.1 200 [\s\S]*listed$/);

  expect(await proxy.ask(other.url, { host: name })).toBe("403 Waggle: not on the allow-list");
  expect(await proxy.ask(`http://${name}@${other.host}/`)).toMatch(/^403/);
  expect(await proxy.tunnel(`registry.test:${other.port}`)).toMatch(/^HTTP\/1.1 403/);
  expect(await proxy.ask("/no-host")).toMatch(/^403/);
  expect(await proxy.raw("nonsense\r\n\r\n")).toMatch(/^HTTP\/1.1 400/);
  expect([other.requests, proxy.lookedUp]).toEqual([[], ["registry.test"]]);
  expect(proxy.contacts.map(({ outcome }) => outcome).join(" ")).toBe("reached reached refused refused refused");

  listed.server.close().closeAllConnections();
  expect(await proxy.ask(`http://${name}/`)).toMatch(/^502/);
  expect(networkAdvice(proxy.contacts.slice(-1), "", [])).toContain(`could not reach ${name} (ECONNREFUSED)`);
});

test("a wildcard does not admit a name that stands for a private address", async () => {
  const server = await servers.start("private");
  const proxy = await startProxy([`*.wild.test:${server.port}`]);
  expect(await proxy.tunnel(`a.wild.test:${server.port}`)).toMatch(/403[\s\S]*a private address/);
  expect(server.requests).toEqual([]);
  const inside = ["10.1.2.3", "172.31.0.1", "169.254.1.1", "0.0.0.0", "::1", "::ffff:127.0.0.1", "fd00::1", "fe80::1"];
  expect([...inside, "203.0.113.5", "172.32.0.1", "2001:db8::1"].filter(isPrivate)).toEqual(inside);
});

test("the user's own proxy is used with its password, except for NO_PROXY and loopback", async () => {
  const [upstream, target] = [await servers.start("upstream"), await servers.start("target")];
  const tunnels = [];
  upstream.server.on("connect", ({ url, headers }, client) => {
    tunnels.push([url, headers["proxy-authorization"]]);
    client.resume().end("HTTP/1.1 200 OK\r\n\r\nthrough the tunnel");
  });
  const address = `http://me:p%40ss@${upstream.host}`;
  const env = { HTTP_PROXY: address, HTTPS_PROXY: address, NO_PROXY: ".near.test, 10.0.0.0/8" };
  const proxy = await startProxy(["far.test", `a.near.test:${target.port}`, target.host], env);
  const login = `Basic ${btoa("me:p@ss")}`;
  expect(await proxy.tunnel("far.test:443")).toMatch(/through the tunnel$/);
  expect(await proxy.tunnel("unlisted.test:443")).toMatch(/403/);
  expect(await proxy.ask("http://far.test/x")).toBe("200 upstream");
  expect(tunnels).toEqual([["far.test:443", login]]);
  expect(upstream.requests).toMatchObject([{ url: "http://far.test/x", headers: { "proxy-authorization": login } }]);
  for (const url of [`http://a.near.test:${target.port}`, target.url]) expect(await proxy.ask(url)).toBe("200 target");
  expect(upstreamFor(env, { host: "10.2.3.4", port: 443 }, true)).toBe(undefined);
});

test("the user's settings name registries and passwords, and their comments and proxies name no registry", () => {
  const HOME = mkdtempSync(join(tmpdir(), "waggle-test-"));
  onTestFinished(() => rmSync(HOME, { recursive: true }));
  const files = {
    ".npmrc":
      "@a:registry=http://localhost:4873/\n//npm.test/a/:_authToken=token-1\nhttps-proxy=http://proxy.test:3128\n; https://old.test",
    ".config/pip/pip.conf": "[global]\nextra-index-url =\n  https://me:token-2@pip.test/simple\n",
    ".cargo/config.toml": '[source.ours]\nregistry = "sparse+https://cargo.test:8443/"\n',
    ".m2/settings.xml": `<settings xmlns="http://schema.test/1"><!-- <url>https://old.test</url> -->
      <url>https://maven.test/all</url><password>token-3</password></settings>`,
  };
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(HOME, name)), { recursive: true });
    writeFileSync(join(HOME, name), text);
  }
  const env = { HOME, GOPROXY: "https://go.test,direct", HTTPS_PROXY: "http://proxy.test:3128" };
  expect(
    ownRegistries(env)
      .filter((rule) => /\.test|localhost/.test(rule))
      .sort(),
  ).toEqual([
    ...["cargo.test:8443", "go.test:443", "localhost:4873", "maven.test:443", "npm.test:443", "pip.test:443"],
  ]);
  expect(registryPasswords(env)).toEqual(expect.arrayContaining(["token-1", "token-2", "token-3"]));
});
