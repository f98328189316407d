import { isCancel, select, text } from "@clack/prompts";
import type { Answer, Question } from "../schemas/question.ts";
import { plainText } from "../schemas/text.ts";

const output = process.stderr;

export async function wantsToCancel(): Promise<boolean> {
  const options = [
    { value: false, label: "Leave it going" },
    { value: true, label: "Cancel it, and keep the work so far" },
  ];
  return (await select({ message: "What should become of the run?", options, output })) === true;
}

/** Returns nothing if the person would rather answer later. */
export async function promptFor(question: Question): Promise<Pick<Answer, "choice" | "text"> | undefined> {
  const message = plainText(question.text);
  if (question.kind === "clarification") {
    const reply = await text({ message, placeholder: "Leave it empty to answer later", output });
    return isCancel(reply) || !reply?.trim() ? undefined : { choice: "answer", text: reply };
  }
  const options = [
    { value: "later" as const, label: "Decide later" },
    { value: "approve" as const, label: "Approve" },
    { value: "reject" as const, label: "Reject" },
  ];
  const choice = await select({ message, options, output });
  return isCancel(choice) || choice === "later" ? undefined : { choice, text: "" };
}
