import * as z from "zod";

export const Question = z.object({
  id: z.string(),
  kind: z.enum(["approval", "clarification"]),
  text: z.string(),
  options: z.array(z.string()),
});
export type Question = z.infer<typeof Question>;

export const MAX_ANSWER_CHARS = 20_000;

export const Answer = z.object({
  question: z.string(),
  choice: z.enum(["approve", "reject", "answer"]),
  text: z.string().max(MAX_ANSWER_CHARS),
});
export type Answer = z.infer<typeof Answer>;
