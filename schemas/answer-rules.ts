import type { Answer, Question } from "./question.ts";

/** Why `answer` is no reply to the open question, if it is none. */
export function mismatch(open: Question | null, answer: Answer): string | undefined {
  if (open?.id !== answer.question) return "The run is not waiting for that answer.";
  if (answer.choice === "reject") return undefined;
  if (open.kind === "approval") return answer.choice === "approve" ? undefined : "Reply with approve or reject.";
  return answer.choice === "answer" && answer.text.trim() ? undefined : "Reply with answer and some text, or reject.";
}
