import * as z from "zod";
import { UNSTATED_BOUNDS } from "../../schemas/results/bounds.ts";
import { defineTool, Unanswered } from "./tool.ts";

export const ask = defineTool({
  name: "ask",
  description: "Ask the person who gave the task, and wait, perhaps for hours.",
  effect: "course",
  args: z.object({ question: z.string().min(1).max(4000).meta(UNSTATED_BOUNDS) }),
  async run({ question }, { answer }, call) {
    if (answer?.callId !== call.id) throw new Unanswered(call.id, question);
    return answer.text;
  },
});
