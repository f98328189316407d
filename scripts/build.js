import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { bundleWorkflowCode, DefaultLogger } from "@temporalio/worker";
import { writeBundles } from "./bundles.js";
import { writeDashboard } from "./dashboard.js";
import { writeLibraryTypes } from "./library-types.js";
import { writeLicences } from "./licences.js";
import { buildId, ROOT } from "./sources.js";

process.chdir(ROOT);
console.error("Building Waggle.");
rmSync("dist", { recursive: true, force: true });
mkdirSync("dist");

await Promise.all([writeBundles(), writeDashboard(), writeLibraryTypes()]);
const { code } = await bundleWorkflowCode({
  workflowsPath: `${ROOT}workflows/index.ts`,
  logger: new DefaultLogger("ERROR"),
  // The map is only for line numbers, and every worker has to read it.
  webpackConfigHook: (config) => ({ ...config, devtool: "inline-nosources-source-map" }),
});
// Each execution loads the bundle's modules anew, and would build every schema before its first step.
if (code.includes("node_modules/zod/"))
  throw new Error("A workflow imports a file of schemas/ that needs zod. Import only its types.");
writeFileSync("dist/workflows.cjs", code);
writeLicences();
writeFileSync("dist/build-id", buildId());
