import { copyFileSync } from "node:fs";
import { build } from "esbuild";

/** The server hands out every file of `dist/dashboard`, which has no folders, to anyone. */
export async function writeDashboard() {
  await build({
    entryPoints: ["server/dashboard/main.tsx"],
    outdir: "dist/dashboard",
    bundle: true,
    format: "esm",
    minify: true,
    target: "es2022",
    logLevel: "warning",
  });
  copyFileSync("server/dashboard/index.html", "dist/dashboard/index.html");
}
