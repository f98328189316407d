import { readFileSync } from "node:fs";
import { build } from "esbuild";

const FILES = ["main.tsx", "main.css", "index.html", "favicon.svg"];
const SHARED = { bundle: true, minify: true, target: "es2022", logLevel: "warning" };

/** The server hands out every file of `dist/dashboard`, which has no folders, to anyone. */
export async function writeDashboard() {
  const { metafile } = await build({
    ...{ ...SHARED, format: "esm", metafile: true },
    entryPoints: FILES.map((name) => `server/dashboard/${name}`),
    outdir: "dist/dashboard",
    loader: { ".html": "copy", ".svg": "copy" },
  });
  if (Object.keys(metafile.inputs).some((path) => path.includes("node_modules/zod/")))
    throw new Error("The dashboard imports a file of schemas/ that needs zod. Import only its types.");
  // The same components draw the page of `report --html`, in Node.
  await build({
    ...{ ...SHARED, format: "cjs", platform: "node" },
    entryPoints: ["server/dashboard/report/page.tsx"],
    outfile: "dist/report.js",
    define: { STYLES: JSON.stringify(readFileSync("dist/dashboard/main.css", "utf8")) },
  });
}
