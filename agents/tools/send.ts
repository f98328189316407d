import * as z from "zod";
import { MAX_NAME_CHARS } from "../../schemas/message.ts";
import { UNSTATED_BOUNDS } from "../../schemas/results/bounds.ts";
import { defineTool } from "./tool.ts";

const MAX_BODY_CHARS = 20_000;

export const send = defineTool({
  name: "send",
  description: "Post on the run's channel. A reply may never come.",
  effect: "channel",
  args: z.object({
    body: z.string().min(1).max(MAX_BODY_CHARS).meta(UNSTATED_BOUNDS),
    to: z
      .string()
      .max(MAX_NAME_CHARS)
      .meta(UNSTATED_BOUNDS)
      .optional()
      .describe("An agent, role or component. Default: all"),
    type: z.enum(["info", "attention", "done", "handoff"]).optional(),
  }),
  run({ body, to, type }, { mailbox, history }, call) {
    return mailbox.send({ body, to: to?.trim() || null, type }, `${history.turns}/${call.id}`);
  },
});
