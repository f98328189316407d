import type { Answer, Question } from "./question.ts";

/** Why `answer` is no reply to the open question, if it is none. */
export function mismatch(open: Question | null, answer: Answer): string | undefined {
  if (open?.id !== answer.question) return "The run is not waiting for that answer.";
  if (answer.choice === "reject") return undefined;
  if (answer.choice === "approve")
    return open.kind === "clarification" ? "Reply with answer and some text, or reject." : undefined;
  if (open.kind === "approval" && !open.options.includes("answer")) return "Reply with approve or reject.";
  if (!answer.text.trim()) return "Reply with answer and some text, or reject.";
  const isOutOfRange = open.kind === "choice" && /^\d+$/.test(answer.text.trim()) && picked(open.options, answer) < 0;
  return isOutOfRange ? `Choose a number from 1 to ${open.options.length}.` : undefined;
}

/** The option that an answer names by its number or its title, or -1. An approval takes the recommended one. */
export function picked(options: string[], { choice, text }: Pick<Answer, "choice" | "text">): number {
  const words = text.trim().toLowerCase();
  if (choice === "approve") return 0;
  return options.findIndex((title, index) => words === String(index + 1) || words === title.trim().toLowerCase());
}
