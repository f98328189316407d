import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { mkdirSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { Repository } from "./repository.js";

/**
 * An npm registry on loopback with one package, `twice`, whose last version is its latest. `advisories` are what an
 * audit is told of it; with none given, the registry does not do audits. `files` are further ones, by version.
 */
export async function startRegistry(folder, { versions = ["1.0.0"], advisories, files = {} } = {}) {
  const tarballs = new Map(versions.map((version) => [pathOf(version), pack(folder, version, files[version])]));
  const server = createServer((request, response) => {
    const reply = (body) => response.setHeader("content-type", "application/json").end(JSON.stringify(body));
    const about = (version) => {
      const shasum = createHash("sha1")
        .update(tarballs.get(pathOf(version)))
        .digest("hex");
      return { name: "twice", version, dist: { tarball: url + pathOf(version), shasum } };
    };
    if (tarballs.has(request.url)) return response.end(tarballs.get(request.url));
    if (request.url === "/-/npm/v1/security/advisories/bulk" && registry.advisories)
      return reply({ twice: registry.advisories });
    if (request.url !== "/twice") return response.writeHead(404).end("{}");
    const all = Object.fromEntries(versions.map((version) => [version, about(version)]));
    reply({ name: "twice", "dist-tags": { latest: versions.at(-1) }, versions: all });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const url = `http://127.0.0.1:${server.address().port}`;
  const registry = { url, advisories, close: () => server.close().closeAllConnections() };
  return registry;
}

function pathOf(version) {
  return `/twice/-/twice-${version}.tgz`;
}

function pack(folder, version, files = {}) {
  new Repository(join(folder, "package")).write(files);
  mkdirSync(join(folder, "package"), { recursive: true });
  writeFileSync(join(folder, "package/package.json"), JSON.stringify({ name: "twice", version }));
  writeFileSync(join(folder, "package/index.js"), "module.exports = (n) => n * 2;\n");
  return execFileSync("tar", ["-cz", "package"], { cwd: folder });
}
