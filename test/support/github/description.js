import { readFileSync } from "node:fs";
import Ajv from "ajv";

const FILE = new URL("../../../node_modules/@octokit/openapi/generated/api.github.com.json", import.meta.url);
const OPTIONS = {
  strict: false,
  validateFormats: false,
  validateSchema: false,
  logger: false,
  code: { optimize: false },
};

let loaded;

/** GitHub's OpenAPI description, read at its first use. */
export function description() {
  loaded ??= new Description(JSON.parse(readFileSync(FILE, "utf8")));
  return loaded;
}

class Description {
  #exact = new Ajv(OPTIONS);
  #coercing = new Ajv({ ...OPTIONS, coerceTypes: "array" });

  constructor(document) {
    this.document = document;
    // Of two paths that fit, the one with fewer parameters is meant.
    this.operations = Object.entries(document.paths)
      .sort(([one], [other]) => one.split("{").length - other.split("{").length)
      .flatMap(([template, methods]) => {
        const pattern = new RegExp(`^${template.replace(/\{[^}]+\}/g, "([^/]+)")}$`);
        return Object.entries(methods).map(([method, spec]) => ({ method, template, pattern, spec, checks: {} }));
      });
  }

  faultsOfRequest(request) {
    const operation = this.#operationOf(request);
    if (!operation) return ["there is no such operation"];
    const { spec, template, pattern, checks } = operation;
    const values = pattern.exec(request.path).slice(1).map(decodeURIComponent);
    const inPath = template.match(/(?<=\{)[^}]+/g)?.map((name, index) => [name, values[index]]);
    checks.path ??= this.#coercing.compile(this.#parameters(spec, "path"));
    checks.query ??= this.#coercing.compile(this.#parameters(spec, "query"));
    checks.body ??= this.#exact.compile(this.#body(spec));
    return [
      ...complaints("path", checks.path, Object.fromEntries(inPath ?? [])),
      ...complaints("query", checks.query, { ...request.query }),
      ...complaints("body", checks.body, request.body ?? {}),
    ];
  }

  faultsOfAnswer(request, { status, body }) {
    const { spec, checks } = this.#operationOf(request);
    if (!spec.responses[status]) return [`${status} is none of its answers`];
    checks[status] ??= this.#exact.compile(
      this.#plain(spec.responses[status]).content?.["application/json"].schema ?? {},
    );
    return complaints("answer", checks[status], body);
  }

  #operationOf({ method, path }) {
    return this.operations.find((each) => each.method === method.toLowerCase() && each.pattern.test(path));
  }

  #parameters(spec, place) {
    const parameters = this.#plain(spec.parameters ?? []).filter((parameter) => parameter.in === place);
    return {
      properties: Object.fromEntries(parameters.map(({ name, schema }) => [name, schema])),
      required: parameters.filter(({ required }) => required).map(({ name }) => name),
      additionalProperties: false,
    };
  }

  /** GitHub ignores a field that it does not know, which would hide a misspelt one. */
  #body(spec) {
    const schema = this.#plain(spec.requestBody?.content["application/json"]?.schema ?? { properties: {} });
    const closed = (each) => (each.properties ? { ...each, additionalProperties: false } : each);
    return schema.oneOf ? { ...schema, oneOf: schema.oneOf.map(closed) } : closed(schema);
  }

  /** As JSON Schema: with references filled in, and `nullable` spelt out. */
  #plain(node) {
    if (Array.isArray(node)) return node.map((each) => this.#plain(each));
    if (node === null || typeof node !== "object") return node;
    if (node.$ref)
      return this.#plain(node.$ref.split("/").reduce((at, key) => (key === "#" ? at : at[key]), this.document));
    const entries = Object.entries(node).filter(([key]) => !/^(nullable|examples?|discriminator|x-.*)$/.test(key));
    const schema = Object.fromEntries(entries.map(([key, value]) => [key, this.#plain(value)]));
    return node.nullable ? { anyOf: [schema, { type: "null" }] } : schema;
  }
}

function complaints(place, check, value) {
  if (check(value)) return [];
  const [{ instancePath, message, params }] = check.errors;
  return [`${place}${instancePath} ${message} ${params.additionalProperty ?? ""}`.trim()];
}
