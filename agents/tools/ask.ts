import * as z from "zod";
import { defineTool, Unanswered } from "./tool.ts";

export const ask = defineTool({
  name: "ask",
  description: "Ask the person who gave the task. The work stops until they answer, which may take hours.",
  effect: "course",
  args: z.object({ question: z.string().min(1).max(4000) }),
  async run({ question }, { answer }, call) {
    if (answer?.callId !== call.id) throw new Unanswered(call.id, question);
    return answer.text;
  },
});
