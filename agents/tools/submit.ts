import type * as z from "zod";
import { bullets } from "../../schemas/text.ts";
import type { History } from "../history.ts";
import { defineTool, type Tool, ToolError } from "./tool.ts";

export function submit(result: z.ZodType<unknown>): Tool {
  return defineTool({
    name: "submit",
    description: "Hand in your result and finish.",
    effect: "course",
    args: result,
    async run(submitted, { history, mailbox, faultsOf }) {
      if (hasFailedChange(history))
        throw new ToolError("Not submitted: a change in the same reply failed. Mend that first.");
      const faults = await faultsOf(submitted);
      if (faults.length) throw new ToolError(bullets("Not submitted. Mend this, and submit again:", faults));
      if (await mailbox.isOwed(history.mailSeq)) {
        throw new ToolError("Not submitted: a message has come for you. Act on it if need be, and submit again.");
      }
      return { text: "Submitted.", submitted };
    },
  });
}

function hasFailedChange({ lastReply, messages }: History): boolean {
  const changes = lastReply?.calls.filter(({ name }) => name === "edit" || name === "write").map(({ id }) => id) ?? [];
  return messages.some((message) => message.role === "tool" && message.isError && changes.includes(message.callId));
}
