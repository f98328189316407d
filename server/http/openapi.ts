import * as z from "zod";
import type { Operation } from "../../client/operations/operation.ts";
import { OPERATIONS, type OperationName } from "../../client/operations/operations.ts";
import { EventView } from "../../schemas/views/streams.ts";
import { openSchemaOf } from "../json-schema.ts";
import { STATUSES } from "./errors.ts";
import { ALL_EVENTS, NOTICES_HEADER, OPENAPI, PARAMETER, ROUTES, SESSION } from "./routes.ts";
import { STREAMED } from "./streams.ts";

type Schema = z.core.JSONSchema.JSONSchema;

const Failure = z
  .object({ error: z.object({ code: z.enum(Object.keys(STATUSES)), message: z.string() }) })
  .meta({ id: "Error" });
const Session = z.object({ access: z.enum(["full", "read-only"]), version: z.string() });

const LAST_EVENT_ID = {
  name: "Last-Event-ID",
  in: "header",
  description: "A stream goes on after this `seq`.",
  schema: { type: "integer" },
};
const STREAM = {
  "text/event-stream": {
    schema: {
      type: "string",
      description: "Each event's `data` is one record as JSON, and its `id` is the record's `seq`.",
    },
  },
};
const NOTICES = {
  [NOTICES_HEADER]: {
    description: "What the command would say beside its result: a JSON array of texts, percent-encoded.",
    schema: { type: "string" },
  },
};

export function openApiDocument(version: string): object {
  const schemas: Record<string, unknown> = {};
  const json = (schema: z.ZodType): object => ({ "application/json": { schema: outputSchema(schema, schemas) } });
  const responses = (content: object): object => ({
    200: { description: "Done.", headers: NOTICES, content },
    default: {
      description: `Not done: ${Object.entries(STATUSES)
        .map(([code, status]) => `${status} \`${code}\``)
        .join(", ")}.`,
      content: json(Failure),
    },
  });
  const after = {
    name: "after",
    in: "query",
    description: "Default: the latest event.",
    schema: { type: "integer", minimum: 0 },
  };
  const get = (operationId: string, summary: string, content: object, parameters: object[] = []): object => ({
    get: { operationId, summary, parameters, responses: responses(content) },
  });
  json(EventView);
  const paths: Record<string, object> = {
    [SESSION]: get("getSession", "Tell what the token allows.", json(Session)),
    [OPENAPI]: get("getOpenApi", "Get this document.", json(z.object({}))),
    [ALL_EVENTS]: get("streamEvents", "Follow each `Event` of every run and daemon.", STREAM, [after, LAST_EVENT_ID]),
  };
  for (const name of Object.keys(ROUTES) as OperationName[]) {
    const [[method, path], { description, output }] = [ROUTES[name], OPERATIONS[name] as Operation];
    const content = { ...json(output), ...(STREAMED[name] && STREAM) };
    paths[path] = {
      ...paths[path],
      [method.toLowerCase()]: {
        operationId: name,
        summary: description,
        ...requestOf(name),
        responses: responses(content),
      },
    };
  }
  return {
    openapi: "3.1.0",
    info: {
      title: "Waggle",
      version,
      description: "Routes and fields are only ever added. Ignore those that you do not know.",
    },
    security: [{ token: [] }],
    paths,
    components: { schemas, securitySchemes: { token: { type: "http", scheme: "bearer" } } },
  };
}

function requestOf(name: OperationName): object {
  const [method, path] = ROUTES[name];
  const { properties = {}, required = [] } = z.toJSONSchema(OPERATIONS[name].input, { io: "input" });
  const inPath = [...path.matchAll(PARAMETER)].map(([, field]) => field);
  const fields = Object.entries(properties as Record<string, Schema>);
  const isInBody = (field: string): boolean => method === "POST" && !inPath.includes(field);
  const parameters = fields
    .filter(([field]) => !isInBody(field))
    .map(([field, { description, ...schema }]) => ({
      name: field,
      in: inPath.includes(field) ? "path" : "query",
      required: required.includes(field),
      description,
      schema,
    }));
  const body = {
    type: "object",
    properties: Object.fromEntries(fields.filter(([field]) => isInBody(field))),
    required: required.filter(isInBody),
    additionalProperties: false,
  };
  return {
    parameters: [...parameters, ...(STREAMED[name] ? [LAST_EVENT_ID] : [])],
    ...(fields.some(([field]) => isInBody(field)) && {
      requestBody: { required: body.required.length > 0, content: { "application/json": { schema: body } } },
    }),
  };
}

/** Moves the schemas that have an id into `shared`, and refers to them there. */
function outputSchema(schema: z.ZodType, shared: Record<string, unknown>): unknown {
  const text = JSON.stringify(openSchemaOf(z.object({ value: schema })));
  const { properties, $defs } = JSON.parse(text.replaceAll('"#/$defs/', '"#/components/schemas/'));
  Object.assign(shared, $defs);
  return properties.value;
}
