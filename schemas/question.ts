import * as z from "zod";

export const Question = z.object({
  id: z.string(),
  /** A `stall` is asked by a run that has stopped, and would otherwise have failed. */
  kind: z.enum(["approval", "clarification", "choice", "stall"]),
  text: z.string(),
  /** The replies that it takes, or for a `choice` what there is to choose from, the recommended one first. */
  options: z.array(z.string()),
  /** It cannot be answered without seeing the change. */
  isAboutChange: z.boolean().optional(),
  /** A batch passes it on for one of its runs, where it has this id. */
  of: z.object({ run: z.string(), question: z.string() }).optional(),
});
export type Question = z.infer<typeof Question>;

export const MAX_ANSWER_CHARS = 20_000;

export const Answer = z.object({
  question: z.string(),
  choice: z.enum(["approve", "reject", "answer"]),
  text: z.string().max(MAX_ANSWER_CHARS),
  /** Given with `--yes`, which holds for the rest of the run. */
  yes: z.boolean().optional(),
});
export type Answer = z.infer<typeof Answer>;
