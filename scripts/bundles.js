// Node is slow to find, read and compile a thousand small files. So all code is in a few, which the two entries load.
import { createHash } from "node:crypto";
import { copyFileSync, readdirSync, writeFileSync } from "node:fs";
import { build } from "esbuild";
import { asGuest } from "./guest.js";
import { onFirstUse } from "./on-first-use.js";
import { ROOT } from "./sources.js";

const FOR_NODE = { bundle: true, format: "cjs", platform: "node", target: "node20", logLevel: "warning" };

/** Large libraries that few commands need, each in a bundle of its own. Import them by name, and not their default. */
const APART = {
  acp: /^@agentclientprotocol\//,
  anthropic: /^@anthropic-ai\/sdk/,
  builds: /^(dockerfile-ast|packageurl-js|tar-stream|yauzl)$/,
  http: /^(hono|@hono\/.*)(\/|$)/,
  "mcp-client": /^@modelcontextprotocol\/client/,
  "mcp-server": /^@modelcontextprotocol\/server/,
  openai: /^openai/,
  prices: /^@pydantic\//,
  secretlint: /^@secretlint\//,
  temporal: /^@temporalio\//,
  metrics: /^prom-client$/,
  traces: /^@opentelemetry\//,
  undici: /^undici$/,
};

/** Even unused code takes time to load. So these commands each have a bundle with no other file of cli/commands. */
const QUICK = ["help", "run", "status"];

/** A bundle is one function, which returns a function to load each of its modules. */
const OPENING = `(function (require, __dirname) { "use strict";
const module = {}, bundleUrl = require("node:url").pathToFileURL(__dirname + "/waggle.js").href;`;
const CLOSING = "return module.exports; })";

export async function writeBundles() {
  const imported = new Set();
  const ours = await Promise.all([
    bundle("main", ["./cli/main.ts"], leaveApart(imported, APART)),
    ...QUICK.map((name) =>
      bundle(name, [`./cli/main.ts?${name}`], onlyCommand(name), onFirstUse, leaveApart(imported, APART)),
    ),
    bundle("library", ["./client/library/library.ts"], asGuest, leaveApart(imported, APART)),
  ]);
  const namesFor = (pattern) => [...imported].filter((name) => pattern.test(name)).sort();
  const others = await Promise.all([
    bundle("thread", ["./infra/temporal/workflow-thread.ts"]),
    ...Object.entries(APART).map(([name, pattern]) =>
      bundle(name, namesFor(pattern), ...(name === "undici" ? [asGuest] : [])),
    ),
  ]);
  const define = { BUNDLES: JSON.stringify(Object.assign(...ours, ...others)) };
  const entryPoints = { waggle: "cli/waggle.ts", library: "client/library/entry.ts" };
  await build({ ...FOR_NODE, entryPoints, outdir: "dist", define });
  // Node starts sooner without its loader for ES modules. An ES module in this folder needs the ending .mjs.
  writeFileSync("dist/package.json", '{ "type": "commonjs" }\n');

  await writeInside();

  // What Temporal's SDK looks for beside its own code. It never loads the last.
  copyFileSync("node_modules/source-map/lib/mappings.wasm", "dist/mappings.wasm");
  writeFileSync("dist/workflow-worker-thread.js", 'require("./waggle.js");\n');
  writeFileSync("dist/workflow-log-interceptor.js", "");
}

/** The programs that run in a sandbox, which sees this one folder of the package. */
async function writeInside() {
  const entryPoints = readdirSync("infra/inside").flatMap((name) =>
    name.endsWith(".ts") ? `infra/inside/${name}` : [],
  );
  await build({ ...FOR_NODE, entryPoints, outdir: "dist/inside", external: ["playwright-core"] });
  // It runs in the page, and not in Node.
  copyFileSync("node_modules/axe-core/axe.min.js", "dist/inside/axe.min.js");
  writeFileSync("dist/inside/package.json", '{ "type": "commonjs" }\n');
}

/** Returns the bundle's name, by module. What is behind `import()` is in it too, and still runs only when asked for. */
async function bundle(kind, modules, ...plugins) {
  const loaders = modules.map((name) => `"${name}": () => require("${name}")`);
  const { outputFiles } = await build({
    ...FOR_NODE,
    stdin: { contents: `module.exports = { ${loaders} };`, resolveDir: ROOT },
    write: false,
    // Temporal's SDK would bring webpack.
    external: ["./bundler.js", "./workflow/bundler.js"],
    plugins: [leaveNativeCode, leaveOutProfiler, ...plugins],
    define: { "import.meta.url": "bundleUrl" },
    supported: { "dynamic-import": false },
    banner: { js: OPENING },
    footer: { js: CLOSING },
    logOverride: { "require-resolve-not-external": "silent" },
  });
  const code = inAscii(outputFiles[0].text);
  if (kind === "help" && code.includes("node_modules/zod/"))
    throw new Error("A command's declaration imports zod. Put what it shows in schemas/choices.ts.");
  const name = `${kind}-${createHash("sha256").update(code).digest("hex").slice(0, 16)}`;
  writeFileSync(`dist/${name}.js`, code);
  return Object.fromEntries(modules.map((each) => [each, name]));
}

const leaveApart = (imported, apart) => ({
  name: "leave-apart",
  setup(build) {
    for (const filter of Object.values(apart)) {
      build.onResolve({ filter }, ({ path }) => {
        imported.add(path);
        return { external: true };
      });
    }
  },
});

const onlyCommand = (name) => ({
  name: "only-command",
  setup: (build) =>
    build.onResolve({ filter: /\/commands\// }, ({ path, kind }) =>
      kind === "dynamic-import" && !path.endsWith(`/${name}.ts`) ? { external: true } : null,
    ),
});

/** The file that finds Temporal's native code has to stay beside it. */
const leaveNativeCode = {
  name: "leave-native-code",
  setup: (build) =>
    build.onResolve({ filter: /^\.\/common$/ }, ({ importer }) =>
      importer.endsWith("/core-bridge/index.js") ? { path: "@temporalio/core-bridge/common.js", external: true } : null,
    ),
};

/** secretlint's profiler keeps the marks of every scan and searches them at each new one, so a worker would grow ever slower. */
const leaveOutProfiler = {
  name: "leave-out-profiler",
  setup: (build) =>
    build.onLoad({ filter: /@secretlint\/profiler\// }, () => ({
      contents: "export const secretLintProfiler = { mark() {} };",
    })),
};

/** Such text is read without decoding, and takes half the memory. esbuild leaves only patterns and comments to do. */
function inAscii(code) {
  return code.replace(/[\x80-\uffff]/g, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`);
}
