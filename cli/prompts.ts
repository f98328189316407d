import { isCancel, select, text } from "@clack/prompts";
import type { Answer, Question } from "../schemas/question.ts";
import { oneLine, plainText } from "../schemas/text.ts";
import { say } from "./output/print.ts";

type Reply = Pick<Answer, "choice" | "text">;

const output = process.stderr;
const LATER = { value: "later", label: "Decide later" };
const IN_WORDS = { value: "answer", label: "Answer in your own words" };

const LABELS: Record<string, Record<string, string>> = {
  approval: { approve: "Approve", answer: "Send it back with your own words", reject: "Reject" },
  stall: { approve: "Go on, with any commits that I have added", answer: "Give guidance", reject: "Stop" },
};

export async function wantsToCancel(): Promise<boolean> {
  const options = [
    { value: false, label: "Leave it going" },
    { value: true, label: "Cancel it, and keep the work so far" },
  ];
  return (await select({ message: "What should become of the run?", options, output })) === true;
}

/** Returns nothing if the person would rather answer later. */
export async function promptFor(question: Question): Promise<Reply | undefined> {
  const message = showAllButLastLine(question);
  if (question.kind === "clarification") return inWords(message);
  const picked = await select({ message, options: [LATER, ...choicesOf(question)], output });
  if (isCancel(picked) || picked === LATER.value) return undefined;
  if (picked === "answer") return inWords("What do you want to say?");
  return picked === "approve" || picked === "reject"
    ? { choice: picked, text: "" }
    : { choice: "answer", text: picked };
}

/** A prompt is drawn again at every key, which a plan that is taller than the screen would not survive. */
function showAllButLastLine({ kind, text }: Question): string {
  const lines = plainText(text).trim().split("\n");
  const last = kind === "choice" ? "Which one?" : (lines.pop() ?? "");
  if (lines.length) say(`\n${lines.join("\n")}`);
  return last;
}

function choicesOf({ kind, options }: Question): { value: string; label: string }[] {
  if (kind !== "choice") return options.map((value) => ({ value, label: LABELS[kind]?.[value] ?? value }));
  const numbered = options.map((title, index) => ({
    value: `${index + 1}`,
    label: `${index + 1}. ${oneLine(title, 200)}`,
  }));
  return [...numbered, IN_WORDS, { value: "reject", label: "None: end the run" }];
}

async function inWords(message: string): Promise<Reply | undefined> {
  const reply = await text({ message, placeholder: "Leave it empty to answer later", output });
  return isCancel(reply) || !reply?.trim() ? undefined : { choice: "answer", text: reply };
}
