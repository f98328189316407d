import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";

/** An npm registry on loopback with one package, `twice`. */
export async function startRegistry(folder) {
  mkdirSync(join(folder, "package"));
  writeFileSync(join(folder, "package/package.json"), JSON.stringify({ name: "twice", version: "1.0.0" }));
  writeFileSync(join(folder, "package/index.js"), "module.exports = (n) => n * 2;\n");
  const tarball = execFileSync("tar", ["-cz", "package"], { cwd: folder });
  const server = createServer((request, response) => {
    const version = { name: "twice", version: "1.0.0", dist: { tarball: `${url}/twice/-/twice-1.0.0.tgz` } };
    if (request.url.endsWith(".tgz")) return response.end(tarball);
    if (request.url !== "/twice") return response.writeHead(404).end("{}");
    response.end(JSON.stringify({ name: "twice", "dist-tags": { latest: "1.0.0" }, versions: { "1.0.0": version } }));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const url = `http://127.0.0.1:${server.address().port}`;
  return { url, close: () => server.close().closeAllConnections() };
}
