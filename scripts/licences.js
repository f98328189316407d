// The package has its libraries inside its bundles, so it carries their licences.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";

/** In the comment that a bundle has above each module. */
const LIBRARY = /^(?:\/\/ |\/\*\*\*\/ "\.\/)((?:node_modules\/(?:@[^/]+\/)?[^/\s]+\/)+)/gm;
/** These are in files that are minified or copied. */
const UNMARKED = ["preact", "preact-render-to-string", "axe-core"].map((name) => `node_modules/${name}/`);

export function writeLicences() {
  const bundles = readdirSync("dist", { recursive: true }).filter((name) => /\.c?js$/.test(name));
  const librariesIn = (name) => [...readFileSync(join("dist", name), "latin1").matchAll(LIBRARY)].map(([, at]) => at);
  const folders = [...new Set([...bundles.flatMap(librariesIn), ...UNMARKED])].sort();
  writeFileSync("dist/licences.txt", folders.map(noticeOf).join("\n\n"));
}

function noticeOf(folder) {
  const { name, version, license = "see below" } = JSON.parse(readFileSync(join(folder, "package.json")));
  const files = readdirSync(folder, { withFileTypes: true }).filter(
    (entry) => entry.isFile() && /^(licen[cs]e|notice|copying)/i.test(entry.name),
  );
  const texts = files.map((entry) => readFileSync(join(folder, entry.name), "utf8").trim());
  return [`==== ${name} ${version} (${license})`, ...texts].join("\n\n");
}
