import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("..", import.meta.url));
export const ROOMS = ["schemas", "workflows", "activities", "agents", "infra", "client", "server", "cli"];

/** The files of the product, relative to the root. */
export function sourceFiles() {
  const inRoom = (room) => readdirSync(join(ROOT, room), { recursive: true }).map((path) => join(room, path));
  return ROOMS.flatMap(inRoom)
    .filter((path) => /\.(tsx?|md|sh|css|html|svg)$/.test(path))
    .sort();
}

/** Changes with anything that changes the product. A worker of another build is replaced. */
export function buildId() {
  const hash = createHash("sha256");
  for (const path of [
    ...sourceFiles(),
    "package.json",
    "package-lock.json",
    ...readdirSync(join(ROOT, "scripts")).map((name) => `scripts/${name}`),
  ]) {
    hash.update(path).update(readFileSync(join(ROOT, path)));
  }
  return hash.digest("hex");
}
