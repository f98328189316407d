// TypeScript's own declarations would take in every inner class and the types of our dependencies. So the package has
// client/library/api.d.ts as it is, and beside it the shapes, spelled out from the operations' schemas.
import { copyFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { build } from "esbuild";
import { ROOT } from "./sources.js";
import { commentOf, typeOf } from "./type-text.js";

const CONTENTS = `export { toJSONSchema } from "zod";
export { OPERATIONS } from "./client/operations/operations.ts";
export { Member } from "./schemas/member.ts";
export { Message } from "./schemas/message.ts";
export { RunView as Run } from "./schemas/views/run.ts";
export { EventView as RunEvent } from "./schemas/views/streams.ts";`;

export async function writeLibraryTypes() {
  copyFileSync("client/library/api.d.ts", "dist/api.d.ts");
  writeFileSync("dist/shapes.d.ts", shapesOf(await loadSchemas()));
}

function shapesOf({ toJSONSchema, OPERATIONS, Run, RunEvent, Message, Member }) {
  const named = new Map(Object.entries({ Run, RunEvent, Message, Member }).map(([name, schema]) => [schema, name]));
  const jsonOf = (schema, io, own) =>
    toJSONSchema(schema, {
      io,
      unrepresentable: "any",
      override({ zodSchema, jsonSchema }) {
        if (zodSchema !== own) jsonSchema.typeName = named.get(zodSchema);
      },
    });
  const operations = Object.entries(OPERATIONS).map(([name, { description, input, output }]) => ({
    ...{ name, description },
    ...{ input: jsonOf(input, "input"), output: jsonOf(output, "output") },
  }));
  const block = (name, lineOf) => `export interface ${name} {\n${operations.map(lineOf).join("\n")}\n}`;
  return [
    'import type { CallOptions } from "./api.js";',
    ...[...named].map(([schema, name]) => `export type ${name} = ${typeOf(jsonOf(schema, "output", schema))};`),
    block("Inputs", ({ name, input }) => `  ${name}: ${typeOf(input, "  ")};`),
    block("Outputs", ({ name, output }) => `  ${name}: ${typeOf(output, "  ")};`),
    block("Operations", methodOf),
  ].join("\n\n");
}

function methodOf({ name, description, input }) {
  const parameters = `input${input.required?.length ? "" : "?"}: Inputs["${name}"], options?: CallOptions`;
  return `${commentOf(description, "  ")}  ${name}(${parameters}): Promise<Outputs["${name}"]>;`;
}

/** As CommonJS, in which the libraries behind `import()` stay unloaded. */
async function loadSchemas() {
  const outfile = `${ROOT}dist/schemas.cjs`;
  await build({
    stdin: { contents: CONTENTS, resolveDir: ROOT },
    ...{ outfile, bundle: true, format: "cjs", platform: "node", packages: "external", logLevel: "error" },
  });
  try {
    return createRequire(import.meta.url)(outfile);
  } finally {
    rmSync(outfile);
  }
}
