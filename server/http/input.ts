import type { HonoRequest } from "hono";
import * as z from "zod";
import { messageOf, Refusal } from "../../schemas/failure.ts";

type Fields = Record<string, unknown>;

/** What a request gives, from its path and its query or body. The operation checks it. */
export async function inputOf(request: HonoRequest, schema: z.ZodObject): Promise<Fields> {
  const query = Object.entries(request.queries()).map(([name, values]) => [name, typed(values, schema.shape[name])]);
  const isPost = request.method === "POST";
  if (isPost && query.length) throw new Refusal("A POST takes its input as JSON in the body, and not in the query.");
  const given: Fields = isPost ? parseBody(await request.arrayBuffer()) : Object.fromEntries(query);
  const inPath: Fields = request.param();
  const twice = Object.keys(inPath).find((name) => name in given && given[name] !== inPath[name]);
  if (twice) throw new Refusal(`The path gives another "${twice}". Give it only there.`);
  return { ...given, ...inPath };
}

function parseBody(bytes: ArrayBuffer): Fields {
  let body: unknown;
  try {
    body = JSON.parse(new TextDecoder("utf-8", { fatal: true }).decode(bytes).trim() || "{}");
  } catch (error) {
    throw new Refusal(`The body is not JSON in UTF-8: ${messageOf(error)}`);
  }
  if (typeof body !== "object" || body === null || Array.isArray(body))
    throw new Refusal("The body must be a JSON object.");
  return body as Fields;
}

/** A query has only texts. One that does not fit stays a text, and is refused as such. */
function typed(values: string[], schema: unknown): unknown {
  if (schema instanceof z.ZodOptional || schema instanceof z.ZodDefault) return typed(values, schema.unwrap());
  if (schema instanceof z.ZodArray)
    return schema.element instanceof z.ZodEnum ? values.flatMap((value) => value.split(",")) : values;
  const [value = "", ...more] = values;
  if (more.length) return values;
  if (schema instanceof z.ZodNumber && /^-?\d+(\.\d+)?$/.test(value)) return Number(value);
  return schema instanceof z.ZodBoolean && ["true", "false"].includes(value) ? value === "true" : value;
}
