import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createServer, request } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { assertMayPush, loginsFor } from "../../../infra/builders/credentials.ts";
import { joinImages, readImage } from "../../../infra/builders/image.ts";
import { pushImage } from "../../../infra/builders/registry.ts";
import { contentOf, shelfOf } from "../../../infra/outputs/content.ts";
import { imageName } from "../../../schemas/image-name.ts";
import { LOGIN, startRegistry } from "../../support/images.js";

const folder = mkdtempSync(join(tmpdir(), "waggle-registry-"));
let registry;
beforeAll(async () => {
  registry = await startRegistry(folder, { open: true });
});
afterAll(async () => {
  await registry?.stop();
  rmSync(folder, { recursive: true });
});

function imageFor(architecture) {
  const [layer, config] = [contentOf("layer"), contentOf(JSON.stringify({ os: "linux", architecture }))];
  const link = (type, { sha256, bytes }) => ({
    mediaType: `application/vnd.docker.${type}`,
    digest: `sha256:${sha256}`,
    size: bytes,
  });
  const manifest = contentOf(
    JSON.stringify({
      ...{ schemaVersion: 2, mediaType: "application/vnd.docker.distribution.manifest.v2+json" },
      ...{ config: link("container.image.v1+json", config), layers: [link("image.rootfs.diff.tar.gzip", layer)] },
    }),
  );
  return readImage(shelfOf([layer, config, manifest]), manifest.sha256);
}

/** Stands before the registry, and hands out tokens that last for three requests. */
async function startGate() {
  const gate = { uploads: 0, scopes: [], uses: 0 };
  const server = createServer((asked, reply) => {
    const { url, method, headers } = asked;
    if (url.startsWith("/token")) {
      if (headers.authorization !== `Basic ${LOGIN}`) return reply.writeHead(401).end();
      gate.uses = 0;
      return reply.end(
        JSON.stringify({ token: `t${gate.scopes.push(new URLSearchParams(url.slice(7)).get("scope"))}` }),
      );
    }
    if (headers.authorization !== `Bearer t${gate.scopes.length}` || ++gate.uses > 3)
      return reply.writeHead(401, { "www-authenticate": `Bearer realm="http://${gate.host}/token",service="s"` }).end();
    if (method === "POST") gate.uploads++;
    const onward = (answer) => answer.pipe(reply.writeHead(answer.statusCode, answer.headers));
    asked.pipe(request(`http://${registry.host}${url}`, { method, headers }, onward));
  });
  onTestFinished(() => server.close().closeAllConnections());
  await once(server.listen(0, "127.0.0.1"), "listening");
  return Object.assign(gate, { host: `127.0.0.1:${server.address().port}` });
}

test("pushes an index with tokens that run out, and sends no blob twice", async () => {
  const [gate, image] = [await startGate(), joinImages([await imageFor("amd64"), await imageFor("arm64")])];
  const push = (login) =>
    pushImage(image, imageName(`${gate.host}/a/b:v1`), {
      isInsecure: true,
      login,
      env: {},
      signal: AbortSignal.timeout(60_000),
    });

  await expect(push(undefined)).rejects.toThrow("builder.authFile has a login");
  await push(LOGIN);
  await push(LOGIN);

  expect(await registry.digestOf("a/b", "v1")).toBe(`sha256:${image.root.sha256}`);
  expect(gate.uploads).toBe(3);
  expect(gate.scopes.length).toBeGreaterThan(2);
  expect(new Set(gate.scopes)).toEqual(new Set(["repository:a/b:pull,push"]));
});

test("a build gets the logins of registries that both it and config.yaml name", async () => {
  const authFile = join(folder, "auth.json");
  const auths = {
    "https://index.docker.io/v1/": { auth: "aHVi" },
    "unused.test": { auth: "YQ==" },
    "unnamed.test": { auth: "Yg==" },
  };
  writeFileSync(authFile, JSON.stringify({ auths, credHelpers: { "helped.test": "test" } }));
  const helper = '#!/bin/sh\nread host; echo "{\\"Username\\":\\"u\\",\\"Secret\\":\\"$host\\"}"';
  writeFileSync(join(folder, "docker-credential-test"), helper, { mode: 0o755 });
  const builder = { authFile, registries: { "docker.io": { push: ["acme/*"] }, "unused.test": {}, "helped.test": {} } };

  expect(await loginsFor(["docker.io", "unnamed.test", "helped.test"], builder, { PATH: folder })).toEqual({
    "docker.io": "aHVi",
    "helped.test": btoa("u:helped.test"),
  });
  assertMayPush(imageName("acme/web"), builder);
  expect(() => assertMayPush(imageName("other/web"), builder)).toThrow('builder.registries."docker.io".push');
  expect(() => assertMayPush(imageName("unnamed.test/web"), builder)).toThrow('Add "unnamed.test": {}');
});
