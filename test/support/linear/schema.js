import { readdirSync, readFileSync } from "node:fs";
import { buildSchema } from "graphql";

const PUBLISHED = new URL("../../../node_modules/@linear/sdk/dist/", import.meta.url);
const BUILT_IN = ["ID", "String", "Boolean", "Int", "Float"];

let schema;

/**
 * Linear's GraphQL schema. Its SDK has no copy of that, but declares a TypeScript type for each of its types and lists
 * of arguments, from which it is put together again. Interfaces become plain types, and default values are lost.
 */
export function linearSchema() {
  schema ??= buildSchema(definitionsOf(declarations()).join("\n"), { assumeValid: true, noLocation: true });
  return schema;
}

function declarations() {
  const file = readdirSync(PUBLISHED).find((name) => /^index-.*\.d\.mts$/.test(name));
  const source = readFileSync(new URL(file, PUBLISHED), "utf8");
  const all = (pattern) => new Map([...source.matchAll(pattern)].map(([, name, body]) => [name, body]));
  return {
    objects: all(/^type (\w+)(?:\$\d)? = [\w &$]*\{\n(.*?)^\};/gms),
    enums: all(/^declare enum (\w+) \{\n(.*?)^\}/gms),
    unions: all(/^type (\w+) = (\w+(?: \| \w+)*);/gm),
  };
}

/** Of every type that can be reached from a query or a mutation. */
function definitionsOf({ objects, enums, unions }) {
  const reached = new Map(["Query", "Mutation"].map((name) => [name, "type"]));

  function reference(declared, role) {
    const [, wrapper, inner] = /^(Maybe|InputMaybe|Array)<(.*)>$/.exec(declared) ?? [];
    if (wrapper === "Array") return `[${reference(inner, role)}]!`;
    if (wrapper) return reference(inner, role).slice(0, -1);
    const [, scalar] = /^Scalars\["(\w+)"\]$/.exec(declared) ?? [];
    const name = scalar ?? declared.replace(/\$\d$/, "");
    if (!BUILT_IN.includes(name)) reached.set(name, scalar ? "scalar" : role);
    return `${name}!`;
  }

  function fields(name, role) {
    return [...objects.get(name).matchAll(/^ {2}(?!__)(\w+)(\??): (.*);$/gm)].map(([, field, optional, declared]) => {
      const list = `${name}${field[0].toUpperCase()}${field.slice(1)}Args`;
      const args = role === "type" && objects.has(list) ? `(${fields(list, "input")})` : "";
      const type = reference(declared, role);
      return `${field}${args}: ${optional ? type.replace(/!$/, "") : type}`;
    });
  }

  function definition(name, role) {
    if (role === "scalar") return `scalar ${name}`;
    if (enums.has(name)) return `enum ${name} { ${enums.get(name).match(/(?<== ")\w+/g)} }`;
    if (!unions.has(name)) return `${role} ${name} { ${fields(name, role)} }`;
    for (const member of unions.get(name).split(" | ")) reference(member, role);
    return `union ${name} = ${unions.get(name)}`;
  }

  // The map grows while it is walked.
  return Array.from(reached, ([name, role]) => definition(name, role));
}
