const PLAIN = { string: "string", number: "number", integer: "number", boolean: "boolean", null: "null" };

/**
 * A JSON Schema from zod as a TypeScript type. A part with a `typeName` goes by that. It throws at what it does not
 * know, rather than promise a wrong type.
 */
export function typeOf(schema, indent = "", definitions = schema.$defs) {
  const inner = (part, deeper = indent) => typeOf(part, deeper, definitions);
  const { typeName, $ref, type, anyOf = schema.oneOf, enum: values = "const" in schema && [schema.const] } = schema;
  if (typeName) return typeName;
  if ($ref) return inner(definitions[$ref.replace("#/$defs/", "")]);
  if (values) return values.map((value) => JSON.stringify(value)).join(" | ");
  if (anyOf) return anyOf.map((part) => inner(part)).join(" | ");
  if (Array.isArray(type)) return type.map((each) => inner({ ...schema, type: each })).join(" | ");
  if (PLAIN[type]) return PLAIN[type];
  if (type === "array" && schema.prefixItems) return `[${schema.prefixItems.map((part) => inner(part)).join(", ")}]`;
  if (type === "array") return `Array<${inner(schema.items)}>`;
  if (type === "object") return objectOf(schema, indent, inner);
  if (type || schema.allOf || schema.not) throw new Error(`Teach scripts/type-text.js this: ${JSON.stringify(schema)}`);
  return "unknown";
}

export function commentOf(description, indent) {
  return description ? `${indent}/** ${description.replaceAll("*/", "*\\/")} */\n` : "";
}

function objectOf({ properties = {}, required = [], additionalProperties, propertyNames }, indent, inner) {
  const deeper = `${indent}  `;
  if (propertyNames) {
    const record = `Record<${inner(propertyNames)}, ${inner(additionalProperties)}>`;
    return propertyNames.enum && required.length === 0 ? `Partial<${record}>` : record;
  }
  const fields = Object.entries(properties).map(([name, part]) => {
    const key = /^[a-z]\w*$/i.test(name) ? name : JSON.stringify(name);
    const type = required.includes(name) ? `: ${inner(part, deeper)}` : `?: ${inner(part, deeper)} | undefined`;
    return `${commentOf(part.description, deeper)}${deeper}${key}${type};\n`;
  });
  if (additionalProperties) fields.push(`${deeper}[name: string]: unknown;\n`);
  return fields.length ? `{\n${fields.join("")}${indent}}` : "Record<string, never>";
}
