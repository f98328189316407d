import type { ToolSpec } from "./reply.ts";
import { clip, fitsPattern } from "./text.ts";

/** Providers take 64, and an outside agent puts up to 13 in front. */
const NAME_CHARS = 50;
const DESCRIPTION_CHARS = 4000;
const JOINT = "__";

export function isAmong(patterns: string[], name: string): boolean {
  return patterns.some((pattern) => fitsPattern(pattern, name));
}

/** A name that every provider takes. One that had to be changed ends in `hash`, so that it stays unlike any other. */
export function toolNameOf(server: string, tool: string, hash: string): string {
  const whole = server + JOINT + tool;
  if (whole.length <= NAME_CHARS && /^[\w-]+$/.test(tool)) return whole;
  return `${whole.replace(/[^\w-]/g, "_").slice(0, NAME_CHARS - 9)}_${hash.slice(0, 8)}`;
}

/** The server that a tool is from. None of Waggle's own has the joint in its name, and no server has a `_`. */
export function serverOf(toolName: string): string | undefined {
  return toolName.includes(JOINT) ? toolName.split(JOINT)[0] : undefined;
}

/** Providers want an object with properties, and refuse a choice at the top. The server still judges the arguments. */
export function specOf(name: string, description: string | undefined, schema: Record<string, unknown>): ToolSpec {
  const { $schema, anyOf, oneOf, allOf, not, enum: _, ...rest } = schema;
  const branches = [anyOf, oneOf, allOf].flat() as ({ properties?: object } | undefined)[];
  const properties = Object.assign({}, ...branches.map((branch) => branch?.properties), rest.properties);
  return {
    name,
    description: clip(description?.trim() || name, DESCRIPTION_CHARS).toWellFormed(),
    parameters: { ...rest, type: "object", properties },
  };
}
