import { build } from "esbuild";

const FILES = ["main.tsx", "main.css", "index.html", "favicon.svg"];

/** The server hands out every file of `dist/dashboard`, which has no folders, to anyone. */
export async function writeDashboard() {
  const { metafile } = await build({
    entryPoints: FILES.map((name) => `server/dashboard/${name}`),
    outdir: "dist/dashboard",
    loader: { ".html": "copy", ".svg": "copy" },
    bundle: true,
    format: "esm",
    minify: true,
    target: "es2022",
    logLevel: "warning",
    metafile: true,
  });
  if (Object.keys(metafile.inputs).some((path) => path.includes("node_modules/zod/")))
    throw new Error("The dashboard imports a file of schemas/ that needs zod. Import only its types.");
}
