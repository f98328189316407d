// Fails when an import points the wrong way between the rooms, or a library is used outside its own folder.
import { readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { fileURLToPath } from "node:url";
import { ROOT, sourceFiles } from "./sources.js";

const MAY_IMPORT = {
  schemas: [],
  workflows: ["schemas"],
  agents: ["schemas"],
  infra: ["schemas"],
  activities: ["agents", "infra", "schemas"],
  client: ["infra", "schemas"],
  server: ["client", "schemas"],
  cli: ["activities", "agents", "client", "infra", "schemas", "server"],
};

/** These rooms may use nothing else, not even Node's own modules. */
const ONLY_LIBRARY = { schemas: "zod", workflows: "@temporalio/workflow" };

const LIBRARY_HOMES = [
  [/^nats$/, "infra/bus/"],
  [/^(prom-client|@opentelemetry\/.*)$/, "infra/telemetry/"],
  [/^@octokit\/(?!webhooks-methods)/, "infra/trackers/github/"],
  [/^(hono|@hono\/)/, "server/"],
  [/^(preact|preact-render-to-string|eventsource-parser)(\/|$)/, "server/dashboard/"],
  [/^minisearch$/, "infra/memory/"],
  [/^@temporalio\/workflow$/, "workflows/"],
  [/^@temporalio\/(?!workflow$)/, "infra/temporal/"],
  [/^(openai|@anthropic-ai\/sdk)(\/|$)/, "agents/models/"],
  [/^node:child_process$/, "infra/"],
];

const IMPORT = /^(?:import|export)\s+(type\s)?(?:[^;"]*?\sfrom\s+)?"([^"]+)"|\bimport\(\s*"([^"]+)"/gm;

export function violations(file, source) {
  return [...source.matchAll(IMPORT)].flatMap(([, isType, fixed, dynamic]) => {
    const target = fixed ?? dynamic;
    const broken = target.startsWith(".") ? roomRule(file, target, isType) : libraryRule(file, target);
    return broken ? [`${file} imports ${target}: ${broken}`] : [];
  });
}

function roomRule(file, target, isType) {
  const [from, to] = [file, posix.join(posix.dirname(file), target)].map((path) => path.split("/")[0]);
  if (from === to || MAY_IMPORT[from].includes(to) || (isType && from === "workflows" && to === "activities"))
    return undefined;
  return `${from}/ may import only ${MAY_IMPORT[from].join(", ") || "itself"}`;
}

function libraryRule(file, target) {
  const [room] = file.split("/");
  if (ONLY_LIBRARY[room] && ONLY_LIBRARY[room] !== target) return `${room}/ may use only ${ONLY_LIBRARY[room]}`;
  const home = LIBRARY_HOMES.find(([pattern]) => pattern.test(target))?.[1];
  return home && !file.startsWith(home) ? `that belongs in ${home}` : undefined;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const files = sourceFiles().filter((file) => /\.tsx?$/.test(file));
  const found = files.flatMap((file) => violations(file, readFileSync(join(ROOT, file), "utf8")));
  console.log(found.join("\n") || `The imports of ${files.length} files point the right way.`);
  process.exitCode = found.length ? 1 : 0;
}
