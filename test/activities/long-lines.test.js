import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";
import { execa } from "execa";
import { expect, test } from "vitest";

const pathOf = (name) => fileURLToPath(new URL(name, import.meta.url));

// V8 stops optimising patterns in a process that has compiled many, as a worker has. The flag makes that certain.
test("no reader of untrusted text overflows the stack on a 5 MB line, or takes quadratic time", async ({ signal }) => {
  const { outputFiles } = buildSync({
    ...{ entryPoints: [pathOf("long-lines.js")], bundle: true, write: false },
    ...{ platform: "node", format: "esm", packages: "external" },
  });
  const { stdout } = await execa(process.execPath, ["--no-regexp-optimization", "--input-type=module"], {
    ...{ input: outputFiles[0].text, cwd: pathOf("../.."), cancelSignal: signal },
  });
  const { tried, faults } = JSON.parse(stdout);
  expect(faults).toEqual([]);
  expect(tried).toBeGreaterThan(40);
}, 240_000);
