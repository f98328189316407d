import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { bundleWorkflowCode, DefaultLogger } from "@temporalio/worker";
import { build } from "esbuild";
import { buildId, ROOT } from "./sources.js";

/** What every command loads is bundled, because hundreds of small files are slow to import. */
const BUNDLED = ["commander", "execa", "fastest-levenshtein", "nats", "yaml", "zod"];

process.chdir(ROOT);
console.error("Building Waggle.");
const { dependencies } = JSON.parse(readFileSync("package.json", "utf8"));
rmSync("dist", { recursive: true, force: true });

await build({
  entryPoints: ["cli/waggle.ts"],
  outdir: "dist",
  bundle: true,
  splitting: true,
  format: "esm",
  platform: "node",
  target: "node20",
  external: Object.keys(dependencies).filter((name) => !BUNDLED.includes(name)),
  banner: {
    js: 'import { createRequire as requireFrom } from "node:module"; const require = requireFrom(import.meta.url);',
  },
  logLevel: "warning",
});

const { code } = await bundleWorkflowCode({
  workflowsPath: `${ROOT}workflows/index.ts`,
  logger: new DefaultLogger("ERROR"),
});
writeFileSync("dist/workflows.cjs", code);
writeFileSync("dist/build-id", buildId());
