import type * as z from "zod";
import type { History } from "../history.ts";
import { defineTool, type Tool, ToolError } from "./tool.ts";

export function submit(result: z.ZodType<unknown>): Tool {
  return defineTool({
    name: "submit",
    description: "Hand in your result and finish.",
    effect: "course",
    args: result,
    async run(submitted, { history }) {
      if (hasFailedChange(history))
        throw new ToolError("Not submitted: a change in the same reply failed. Mend that first.");
      return { text: "Submitted.", submitted };
    },
  });
}

function hasFailedChange({ lastReply, messages }: History): boolean {
  const changes = lastReply?.calls.filter(({ name }) => name === "edit" || name === "write").map(({ id }) => id) ?? [];
  return messages.some((message) => message.role === "tool" && message.isError && changes.includes(message.callId));
}
