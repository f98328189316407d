// Installs the dependencies and builds, each only if it is needed. It says nothing on standard output.
import { execFileSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { buildId, ROOT } from "./sources.js";

const read = (path) => (existsSync(join(ROOT, path)) ? readFileSync(join(ROOT, path), "utf8") : undefined);
const run = (command, args) => execFileSync(command, args, { cwd: ROOT, stdio: ["ignore", 2, 2] });

function isInstalled() {
  const wanted = JSON.parse(read("package-lock.json")).packages;
  const present = JSON.parse(read("node_modules/.package-lock.json") ?? "{}").packages ?? {};
  return Object.entries(wanted).every(
    ([path, { optional, version }]) => !path || optional || present[path]?.version === version,
  );
}

try {
  if (!isInstalled()) {
    console.error("Installing the dependencies, once.");
    // "npm install --global" from a git address runs this with its own settings, and without the build tools.
    run("npm", [
      "ci",
      "--global=false",
      "--prefix",
      ".",
      "--include=dev",
      "--ignore-scripts",
      "--no-audit",
      "--no-fund",
    ]);
  }
  if (read("dist/build-id") !== buildId()) run(process.execPath, ["scripts/build.js"]);
} catch (error) {
  console.error(`Waggle could not be prepared: ${error.message}`);
  process.exit(2);
}
