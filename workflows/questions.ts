import { condition, defineUpdate, setHandler } from "@temporalio/workflow";
import { mismatch } from "../schemas/answer-rules.ts";
import { RunFailure } from "../schemas/failure.ts";
import { ANSWER_UPDATE } from "../schemas/names.ts";
import type { Approval, Given } from "../schemas/pipeline.ts";
import type { Answer, Question } from "../schemas/question.ts";
import { oneLine } from "../schemas/text.ts";
import { hasEvidence } from "./evidence.ts";
import type { Run } from "./run.ts";

const QUESTION_CHARS = 8000;

/** A run's way to a person. Its agents may have several questions, which are put one at a time. */
export class Questions {
  #answer: Answer | undefined;
  #passedBack: string | undefined;
  #isAsking = false;

  constructor(private readonly run: Run) {
    setHandler(defineUpdate<void, [Answer]>(ANSWER_UPDATE), (answer) => this.#take(answer), {
      validator: (answer) => {
        const problem = mismatch(run.state.question, answer);
        if (problem) throw new Error(problem);
      },
    });
  }

  mustApprove(step: Approval): boolean {
    const { yes, approvals } = this.run.state.settings;
    return !yes && (this.run.pipeline.approvals ?? approvals).includes(step);
  }

  /** Returns the answer, which every agent that starts later is told too. */
  async clarify(text: string): Promise<string> {
    const answer = await this.ask({ kind: "clarification", text, options: [] });
    this.note(`Asked "${oneLine(text, QUESTION_CHARS)}", they said: ${answer.text}`);
    return answer.text;
  }

  /** Puts those of an agent's questions that have no answer yet, as one. */
  async clarifyAll(questions: string[]): Promise<string | undefined> {
    const isAnswered = (text: string): boolean =>
      this.run.state.guidance.some((entry) => entry.includes(oneLine(text, QUESTION_CHARS).slice(0, 200)));
    const open = questions.filter((text) => text.trim() && !isAnswered(text));
    if (open.length === 0) return undefined;
    return this.clarify(open.map((text, index) => (open.length > 1 ? `${index + 1}. ${text}` : text)).join("\n"));
  }

  async approve(text: string, isAboutChange?: boolean): Promise<void> {
    await this.ask({ kind: "approval", text, options: ["approve", "reject"], isAboutChange });
  }

  /** Asks for an approval, unless `--yes` has given it, and records it for the evidence. */
  async obtain(steps: Approval[], text: string, isAboutChange?: boolean): Promise<void> {
    const { yes } = this.run.state.settings;
    if (!yes) await this.approve(text, isAboutChange);
    this.record(steps, yes ? "yes" : "person");
  }

  record(steps: Approval[], by: Given["by"]): void {
    if (!hasEvidence()) return;
    const { approved = [], head: commit } = this.run.state;
    const given = steps.map((step) => ({ step, commit, by, at: new Date().toISOString() }));
    this.run.update({ approved: [...approved.filter(({ step }) => !steps.includes(step)), ...given] });
  }

  note(words: string): void {
    this.run.update({ guidance: [...this.run.state.guidance, words] });
  }

  /** A rejection ends the run, and stops any other agent at its next turn. */
  async ask(question: Omit<Question, "id">): Promise<Answer> {
    const answer = await this.put(question);
    if (answer.choice !== "reject") return answer;
    this.run.update({ isPausing: true });
    throw rejection(answer);
  }

  /** Waits for as long as it takes. After a pause, the question is put again. */
  async put(draft: Omit<Question, "id">): Promise<Answer> {
    const { run } = this;
    while (this.#isAsking) await condition(() => !this.#isAsking);
    run.assertGoing();
    this.#isAsking = true;
    const question = this.post(draft);
    try {
      await condition(() => this.#answer?.question === question.id || run.state.isPausing);
      if (this.#answer?.question !== question.id) run.assertGoing();
      return this.#answer as Answer;
    } finally {
      this.#isAsking = false;
      if (run.state.question) run.update({ status: "running", question: null });
    }
  }

  /** Opens a question, and does not wait. */
  post(draft: Omit<Question, "id">): Question {
    const question = { id: `q${this.run.state.step}`, ...draft };
    this.run.update({ status: "waiting", question }, { type: "run", status: "waiting", text: question.text });
    return question;
  }

  /** Shows the question of one of a batch's runs as the batch's own, or none, unless that is asking itself. */
  passOn(seen: Question | null): void {
    const { run } = this;
    // It may have been answered since it was seen.
    const question = seen?.id === this.#passedBack ? null : seen;
    if (this.#isAsking || question?.id === run.state.question?.id) return;
    const status = question ? "waiting" : "running";
    run.update({ status, question }, { type: "run", status, text: question?.text });
  }

  answerTo({ id }: Question): Answer | undefined {
    return this.#answer?.question === id ? this.#answer : undefined;
  }

  /** Returns once the state is saved, so that whoever answered never sees the question again. */
  async #take(answer: Answer): Promise<void> {
    const { of } = this.run.state.question ?? {};
    if (of) await this.run.steps.answerTask(this.run.context, of.run, { ...answer, question: of.question });
    if (of) this.#passedBack = answer.question;
    else this.#answer = answer;
    const { settings, question } = this.run.state;
    const isOpen = question?.id === answer.question;
    this.run.update(
      {
        ...(isOpen && { status: "running", question: null }),
        settings: { ...settings, yes: settings.yes || Boolean(answer.yes) },
      },
      ...(isOpen ? [{ type: "run", status: "running", text: `Answered: ${answer.choice}` } as const] : []),
    );
    await this.run.saved();
  }
}

export function rejection({ text }: Answer): RunFailure {
  return new RunFailure("rejected", `A person rejected it${text ? `: ${text}` : "."}`);
}
