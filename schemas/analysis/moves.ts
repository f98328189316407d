import { picked } from "../answer-rules.ts";
import type { Answer } from "../question.ts";
import type { Move } from "./state.ts";

export type Choice = "finish" | "deepen" | "redirect" | "ask";

export const CHOICES: Record<Choice, string> = {
  finish: "write the conclusions now",
  deepen: 'another round on what is unsettled, or on what you name: "deepen the retry logic"',
  redirect: 'turn to something else: "redirect to the security of uploads"',
  ask: 'put a question to the analysts: "ask why is the cache per process?"',
};

const FINISHING = /^(finish(ed)?|done|enough|stop|conclude)[.!]?$/i;
const NAMED = /^(deepen|redirect|ask)(?:[\s:,.]+|$)(.*)$/is;

/** The recommended one comes first. */
export function choicesFor(isSettled: boolean): Choice[] {
  return isSettled ? ["finish", "deepen", "redirect", "ask"] : ["deepen", "finish", "redirect", "ask"];
}

/** Words that name no choice are a question if they end like one, and otherwise a new direction. */
export function moveOf(choices: Choice[], answer: Pick<Answer, "choice" | "text">): Move {
  const text = answer.text.trim();
  const chosen = FINISHING.test(text) ? "finish" : choices[picked(choices, answer)];
  if (chosen) return { kind: chosen, by: "person" };
  const [, name = text.endsWith("?") ? "ask" : "redirect", words = text] = text.match(NAMED) ?? [];
  return { kind: name.toLowerCase() as Choice, words: words || undefined, by: "person" };
}
