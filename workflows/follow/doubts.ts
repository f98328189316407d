import type { Answer, Question } from "../../schemas/question.ts";
import { clip, paragraphs } from "../../schemas/text.ts";
import { rejection } from "../questions.ts";
import type { Run } from "../run.ts";
import { pullOf, updatePull } from "./progress.ts";

const DOUBT_CHARS = 4000;

/** Has this be the open question, or none. The looking goes on meanwhile, as a person may settle it on the forge. */
export function setDoubt(run: Run, doubt: string | undefined): Question | null {
  const { question } = run.state;
  const text =
    doubt &&
    paragraphs(
      clip(withoutResume(doubt), DOUBT_CHARS),
      `Try again, give guidance, or stop? You can also push to ${pullOf(run).url} yourself.`,
    );
  if (text === question?.text) return question;
  if (text) return run.person.post({ kind: "approval", text, options: ["approve", "answer", "reject"] });
  run.update(
    { status: "running", question: null },
    { type: "run", status: "running", text: "The question has settled itself." },
  );
  return null;
}

/** A run that follows does not stop, so there is nothing to resume. */
function withoutResume(text: string): string {
  return text.replace(/ To go on: .*/, " Going on doubles the limits.").replace(/ Give it guidance with .*/, "");
}

/** An agent that ran out of budget goes on. Any other gives way to a fresh one, which is told what the person said. */
export function heed(run: Run, answer: Answer): void {
  if (answer.choice === "reject") throw rejection(answer);
  const { trouble, round } = pullOf(run);
  const { settings } = run.state;
  const isSpent = trouble?.code === "budget";
  const limits = { ...settings.limits, usd: settings.limits.usd * 2, calls: settings.limits.calls * 2 };
  if (isSpent) run.update({ settings: { ...settings, limits } });
  if (answer.text.trim()) run.person.note(answer.text);
  updatePull(run, { trouble: null, ciFixes: 0, round: isSpent ? round : round + 1 });
}
