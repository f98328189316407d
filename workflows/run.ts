import { CancellationScope, condition, defineUpdate, setHandler } from "@temporalio/workflow";
import { mismatch } from "../schemas/answer-rules.ts";
import type { Assignment, Brief } from "../schemas/brief.ts";
import type { CheckRun } from "../schemas/check-result.ts";
import type { EventBody } from "../schemas/event.ts";
import { RunFailure } from "../schemas/failure.ts";
import { ANSWER_UPDATE } from "../schemas/names.ts";
import type { StageName } from "../schemas/pipeline.ts";
import type { Answer, Question } from "../schemas/question.ts";
import type { Reason, RunContext, RunState, StageStatus } from "../schemas/run-state.ts";
import { activities, record } from "./activities.ts";
import { endingOf } from "./failure.ts";

/** A run's state, and the few things that every stage does with it. */
export class Run {
  #answer: Answer | undefined;
  #baseline: Promise<CheckRun> | undefined;
  #unsent: EventBody[] = [];
  #saved: Promise<void> | undefined;

  constructor(public state: RunState) {
    setHandler(defineUpdate<void, [Answer]>(ANSWER_UPDATE), (answer) => this.#takeAnswer(answer), {
      validator: (answer) => {
        const problem = mismatch(this.state.question, answer);
        if (problem) throw new Error(problem);
      },
    });
    this.update({}, { type: "run", status: "running" });
  }

  get context(): RunContext {
    const { id, attempt, repository, base, head, settings, environment } = this.state;
    return { id, attempt, repository, base, head, settings, environment };
  }

  /** Changes the state. All that changes before the workflow next waits is saved together, and then announced. */
  update(change: Partial<RunState>, ...events: EventBody[]): void {
    this.state = { ...this.state, ...change, step: this.state.step + 1 };
    this.#unsent.push(...events);
    this.#saved ??= CancellationScope.nonCancellable(() => this.#save());
  }

  markStage(name: StageName, status: StageStatus): void {
    const stages = this.state.stages.map((stage) => (stage.name === name ? { name, status } : stage));
    this.update({ stages }, { type: "stage", name, status });
  }

  /** The checks on the base. They start at the first call, and run once. */
  baseline(): Promise<CheckRun> {
    this.#baseline ??= (async () => {
      const baseline = this.state.baseline ?? (await activities.checkBase(this.context));
      this.update({ baseline });
      return baseline;
    })();
    return this.#baseline;
  }

  /** Gives an agent its next assignment, or lets it finish one that was cut short. */
  assign(agent: string, role: string, brief: Brief): Assignment {
    const last = this.state.agents[agent];
    const assignment = last?.finished === false ? last : { agent, role, brief, round: (last?.round ?? 0) + 1 };
    this.update({ agents: { ...this.state.agents, [agent]: { ...assignment, finished: false } } });
    return assignment;
  }

  finish(assignment: Assignment): void {
    this.update({ agents: { ...this.state.agents, [assignment.agent]: { ...assignment, finished: true } } });
  }

  /** Runs an agent until it has submitted, and carries its questions to a person. */
  async work(assignment: Assignment): Promise<void> {
    let answer: { callId: string; text: string } | undefined;
    for (;;) {
      const question = await activities.runAgent(this.context, assignment, answer);
      if (!question) return;
      answer = { callId: question.callId, text: await this.ask("clarification", question.text) };
    }
  }

  /** Waits for a person, for as long as it takes. A rejection ends the run. */
  async ask(kind: Question["kind"], text: string): Promise<string> {
    const options = kind === "approval" ? ["approve", "reject"] : [];
    const question = { id: `q${this.state.step}`, kind, text, options };
    this.update({ status: "waiting", question }, { type: "run", status: "waiting", text });
    await condition(() => this.#answer?.question === question.id);
    const { choice, text: reply } = this.#answer as Answer;
    if (choice === "reject") throw new RunFailure("rejected", `A person rejected it${reply ? `: ${reply}` : "."}`);
    return reply;
  }

  async end(reason: Reason | null): Promise<void> {
    const status = endingOf(reason);
    const stages = this.state.stages.map((stage) =>
      stage.status === "pending" ? { ...stage, status: "skipped" as const } : stage,
    );
    const endedAt = new Date().toISOString();
    this.update({ status, reason, stages, endedAt, question: null }, { type: "run", status, text: reason?.message });
    await this.#saved;
  }

  /** Returns once the state is saved, so that whoever answered never sees the question again. */
  async #takeAnswer(answer: Answer): Promise<void> {
    this.#answer = answer;
    this.update(
      { status: "running", question: null },
      { type: "run", status: "running", text: `Answered: ${answer.choice}` },
    );
    await this.#saved;
  }

  async #save(): Promise<void> {
    await condition(() => true);
    for (let savedStep = -1; savedStep !== this.state.step; ) {
      savedStep = this.state.step;
      await record(this.state, this.#unsent.splice(0));
    }
    this.#saved = undefined;
  }
}
