import * as z from "zod";
import { Usage } from "./usage.ts";

export const ToolSpec = z.object({
  name: z.string(),
  description: z.string(),
  parameters: z.record(z.string(), z.unknown()),
});
export type ToolSpec = z.infer<typeof ToolSpec>;

export const ToolCall = z.object({
  /** Never empty, and unique in its conversation. */
  id: z.string(),
  name: z.string(),
  args: z.record(z.string(), z.unknown()),
  /** What the model sent, when that was not a JSON object. `args` is then empty, and the call must not run. */
  malformed: z.string().optional(),
});
export type ToolCall = z.infer<typeof ToolCall>;

export const Reply = z.object({
  /** The reply in its wire format, which is sent back unchanged in every later request. */
  raw: z.unknown(),
  text: z.string(),
  calls: z.array(ToolCall),
  /** The output limit cut the reply short, so its last call may be incomplete. */
  truncated: z.boolean(),
  usage: Usage,
});
export type Reply = z.infer<typeof Reply>;
