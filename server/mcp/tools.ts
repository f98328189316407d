import type { Tool } from "@modelcontextprotocol/server";
import * as z from "zod";
import type { Operation } from "../../client/operations/operation.ts";
import { OPERATIONS } from "../../client/operations/operations.ts";
import { openSchemaOf } from "../json-schema.ts";

/** A model reads what it is given, and pays for it. */
const USUAL_LIMIT = 20;

export interface OfferedTool {
  operation: Operation;
  /** What a call is given unless it says otherwise. */
  defaults: Record<string, unknown>;
  definition: Tool;
}

/** Each operation as a tool: `startRun` is `start_run`. */
export function toolsOf(): OfferedTool[] {
  return Object.entries(OPERATIONS).map(([name, operation]: [string, Operation]) => {
    const { description, changes, input, output } = operation;
    const { $schema, ...inputSchema } = z.toJSONSchema(input, { io: "input" });
    const limit = inputSchema.properties?.limit;
    if (typeof limit === "object") limit.default = USUAL_LIMIT;
    const definition = {
      name: toolName(name),
      ...{ description, inputSchema, outputSchema: outlineOf(output) },
      annotations: { readOnlyHint: !changes, destructiveHint: changes === "destroys", openWorldHint: Boolean(changes) },
    } as Tool;
    return { operation, definition, defaults: limit ? { limit: USUAL_LIMIT } : {} };
  });
}

export function toolName(operation: string): string {
  return operation.replace(/[A-Z]/g, (capital) => `_${capital.toLowerCase()}`);
}

/** A structured result is an object, so a list is its `items`. */
export function structured(result: unknown): Record<string, unknown> {
  return Array.isArray(result) ? { items: result } : (result as Record<string, unknown>);
}

/** The first level of a result. The whole schemas would make the list of tools ten times as long; OpenAPI has them. */
function outlineOf(output: z.ZodType): object {
  const { shape } = output instanceof z.ZodObject ? output : z.object({ items: output });
  const properties = Object.entries(shape).map(([name, field]) => {
    const { type, description, enum: choices } = openSchemaOf(field as z.ZodType);
    return [name, { type, description, enum: choices }];
  });
  return { type: "object", properties: Object.fromEntries(properties) };
}
