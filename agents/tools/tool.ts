import * as z from "zod";
import type { ToolCall } from "../../schemas/reply.ts";
import type { Written } from "../../schemas/saved.ts";
import type { Agent } from "../agent.ts";
import type { ToolSpec } from "../models/model.ts";

export interface Tool {
  name: string;
  spec(): ToolSpec;
  /** What it can change: nothing, the `channel` or another thing outside, one `file`, `any` file, or the `course` of the agent. */
  effect: "none" | "channel" | "file" | "any" | "course";
  run(call: ToolCall, agent: Agent): Promise<ToolOutput>;
}

export interface ToolOutput {
  text: string;
  submitted?: unknown;
  written?: Written;
}

/** A mistake that the model can mend. The message tells it how. */
export class ToolError extends Error {
  override readonly name = "ToolError";
}

/** The agent cannot go on until a person has answered. */
export class Unanswered extends Error {
  override readonly name = "Unanswered";

  constructor(
    readonly callId: string,
    readonly question: string,
  ) {
    super(question);
  }
}

interface Definition<Args> extends Pick<ToolSpec, "name" | "description">, Pick<Tool, "effect"> {
  args: z.ZodType<Args>;
  run(args: Args, agent: Agent, call: ToolCall): Promise<string | ToolOutput>;
}

/** Models often send a number as text. */
export const Count = z.coerce.number().min(0);

export function defineTool<Args>({ name, description, effect, args, run }: Definition<Args>): Tool {
  return {
    name,
    effect,
    spec() {
      const { $schema: _, ...parameters } = z.toJSONSchema(args, { io: "input", override: omitIdleBounds });
      return { name, description, parameters };
    },
    async run(call, agent) {
      const parsed = args.safeParse(withoutNulls(call.args));
      if (!parsed.success) throw new ToolError(`Invalid arguments for ${name}:\n${z.prettifyError(parsed.error)}`);
      const output = await run(parsed.data, agent, call);
      return typeof output === "string" ? { text: output } : output;
    },
  };
}

/** Every request pays for a schema. What a call would not break anyway is checked, and not stated. */
function omitIdleBounds({ jsonSchema: schema }: { jsonSchema: z.core.JSONSchema.BaseSchema }): void {
  if (schema.minLength === 1) delete schema.minLength;
  if (schema.minimum === 0 && schema.maximum === undefined) delete schema.minimum;
}

/** Models write null for a field that they mean to leave out. */
function withoutNulls(value: unknown, depth = 4): unknown {
  if (typeof value !== "object" || value === null || depth === 0) return value;
  if (Array.isArray(value)) return value.map((each) => withoutNulls(each, depth - 1));
  const fields = Object.entries(value).filter(([, each]) => each !== null);
  return Object.fromEntries(fields.map(([name, each]) => [name, withoutNulls(each, depth - 1)]));
}
