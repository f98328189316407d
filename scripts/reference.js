// Writes the reference pages and the JSON Schemas from the code. With --check it fails if one is stale.
import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { buildSync } from "esbuild";
import * as z from "zod";
import { ROOT } from "./sources.js";

process.chdir(ROOT);
const compiled = `dist/reference-${process.pid}.mjs`;
const contents = [
  "cli/program",
  "schemas/home-config",
  "schemas/project-config",
  "client/operations/operations",
  "server/http/routes",
  "server/mcp/tools",
]
  .map((name) => `export * from "./${name}.ts";`)
  .join("\n");
buildSync({
  stdin: { contents, resolveDir: ROOT },
  outfile: compiled,
  bundle: true,
  format: "esm",
  platform: "node",
  packages: "external",
  external: ["./cli/commands/*"],
});
const { createProgram, HomeConfig, ProjectConfig, OPERATIONS, ROUTES, toolName } = await import(
  pathToFileURL(compiled)
).finally(() => rmSync(compiled));

const GENERATED = '<!-- Generated from the code by "npm run reference". -->';
const cell = (text) => text.replaceAll("|", "\\|");
const table = (head, rows) =>
  [head, head.map(() => "---"), ...rows].map((row) => `| ${row.map(cell).join(" | ")} |`).join("\n");

function commandSections(command, group = "") {
  const name = `${group}${command.name()}`;
  const shown = command.commands.filter((each) => each.description());
  if (shown.length) return shown.flatMap((each) => commandSections(each, `${name} `));
  const options = command.options.filter(({ hidden }) => !hidden);
  const meaning = ({ description, argChoices, defaultValue }) =>
    description +
    (argChoices ? `: ${argChoices.join(", ")}` : "") +
    (defaultValue === undefined ? "" : ` (default: ${defaultValue})`);
  const rows = [
    ...command.registeredArguments.map((argument) => [`\`${argument.name()}\``, argument.description]),
    ...options.map((option) => [`\`${option.flags}\``, meaning(option)]),
  ];
  return [
    `## ${name}\n\n${command.description()}: \`waggle ${name} ${command.usage()}\`\n\n${table(["Argument", "Meaning"], rows)}`,
  ];
}

function keysOf(schema, path = "") {
  const own = path && schema.description ? [[`\`${path}\``, schema.description]] : [];
  const below = Object.entries(schema.properties ?? {}).map(([key, value]) => [path ? `${path}.${key}` : key, value]);
  if (schema.items) below.push([`${path}[]`, schema.items]);
  if (schema.additionalProperties) below.push([`${path}.NAME`, schema.additionalProperties]);
  return [...own, ...below.flatMap(([name, value]) => keysOf(value, name))];
}

const schemas = { waggle: z.toJSONSchema(ProjectConfig), config: z.toJSONSchema(HomeConfig) };
// The keys are listed before the schema gains the short form of a pipeline, which is its stages alone.
const keys = Object.fromEntries(Object.entries(schemas).map(([name, schema]) => [name, keysOf(schema)]));
const { pipelines } = schemas.waggle.properties;
pipelines.additionalProperties = {
  anyOf: [pipelines.additionalProperties.properties.stages, pipelines.additionalProperties],
};
// So is a command of `serve`.
const orCommand = (schema) => ({ description: schema.description, anyOf: [{ type: "string" }, schema] });
for (const holder of [schemas.waggle, schemas.waggle.properties.checks.items])
  holder.properties.serve = orCommand(holder.properties.serve);
const keySection = ([name]) =>
  `## ${name}.yaml\n\nJSON Schema: [${name}.schema.json](${name}.schema.json)\n\n${table(["Key", "Meaning"], keys[name])}`;
function operationSection(name, { description, changes, input }) {
  const { properties = {}, required = [] } = z.toJSONSchema(input, { io: "input" });
  const rows = Object.entries(properties).map(([field, schema]) => {
    const choices = (schema.items ?? schema).enum?.map((choice) => `\`${choice}\``).join(", ");
    const usual = schema.default ? `Default \`${schema.default}\`.` : "";
    const kind = `${schema.type ?? "any"}${required.includes(field) ? ", required" : ""}`;
    return [`\`${field}\``, kind, [schema.description, choices && `Of ${choices}.`, usual].filter(Boolean).join(" ")];
  });
  const where = `\`${ROUTES[name].join(" ")}\`, MCP \`${toolName(name)}\`${changes ? "" : ", read-only"}`;
  return [
    `## ${name}`,
    `${where}. ${description}`,
    ...(rows.length ? [table(["Input", "Type", "Meaning"], rows)] : []),
  ];
}
const page = (...parts) => `${parts.join("\n\n")}\n`;

const files = {
  "docs/commands.md": page(
    "# Commands",
    GENERATED,
    "Every command takes `-C DIR` and `--help`. [Runs](runs.md) has the exit codes and the JSON.",
    ...createProgram().commands.flatMap((command) => commandSections(command)),
  ),
  "docs/operations.md": page(
    "# Operations",
    GENERATED,
    "[The HTTP API](api.md), [the MCP server](mcp.md) and [the library](library.md) offer the same operations. `/api/openapi.json` has their results.",
    ...Object.keys(ROUTES).flatMap((name) => operationSection(name, OPERATIONS[name])),
  ),
  "docs/settings.md": page(
    "# Settings",
    GENERATED,
    "[Configuration](configuration.md) says where these files are and which one wins.",
    ...Object.entries(schemas).map(keySection),
  ),
  ...Object.fromEntries(
    Object.entries(schemas).map(([name, schema]) => [
      `docs/${name}.schema.json`,
      `${JSON.stringify(schema, null, 2)}\n`,
    ]),
  ),
};

const stale = Object.keys(files).filter((path) => !existsSync(path) || readFileSync(path, "utf8") !== files[path]);
if (process.argv.includes("--check")) {
  console.log(
    stale.length ? `Stale: ${stale.join(", ")}. Run "npm run reference".` : "The reference pages are current.",
  );
  process.exitCode = stale.length ? 1 : 0;
} else for (const path of stale) writeFileSync(path, files[path]);
