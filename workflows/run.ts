import {
  allHandlersFinished,
  CancellationScope,
  condition,
  defineQuery,
  defineSignal,
  getExternalWorkflowHandle,
  setHandler,
  workflowInfo,
} from "@temporalio/workflow";
import type { Steps } from "../activities/activities.ts";
import type { CheckRun } from "../schemas/check-result.ts";
import type { EventBody } from "../schemas/event.ts";
import { RunFailure } from "../schemas/failure.ts";
import { STATE_QUERY, STEER_SIGNAL, WAKE_SIGNAL, workflowId } from "../schemas/names.ts";
import type { Steering } from "../schemas/order.ts";
import type { Pipeline, Stage, StageName, StageStatus } from "../schemas/pipeline.ts";
import { pipelineNamed } from "../schemas/pipeline-rules.ts";
import type { Reason, RunContext, RunState } from "../schemas/run-state.ts";
import type { Signed } from "../schemas/statement.ts";
import { ending, stallFor } from "../schemas/stopping.ts";
import { Checkpoints } from "./checkpoints.ts";
import { endingOf } from "./failure.ts";
import { IssueStatus } from "./issue-status.ts";
import { record } from "./local-activities.ts";
import { Questions } from "./questions.ts";
import { stepsOf } from "./steps.ts";

/** A stage that finds nothing to do says why. */
export type StageOutcome = { skipped: string } | undefined;

/** A run's state, and the few things that every stage does with it. */
export class Run {
  readonly steps: Steps;
  readonly checkpoints = new Checkpoints();
  readonly person: Questions = new Questions(this);
  readonly issue: IssueStatus = new IssueStatus(this);
  hasEnded = false;
  /** How often each topic's findings have been worked on. A resume starts the count again. */
  readonly mendings = new Map<string, number>();
  #baseline: Promise<CheckRun> | undefined;
  #unsent: EventBody[] = [];
  #saved: Promise<void> | undefined;

  constructor(public state: RunState) {
    this.steps = stepsOf({ id: state.id, pool: state.pool }, (what) => this.checkpoints.noteLoss(what));
    if (!this.isContinued) this.update({}, { type: "run", status: "running" });
    setHandler(defineQuery<RunState>(STATE_QUERY), () => this.state);
    setHandler(defineSignal<[Steering]>(STEER_SIGNAL), (steering) => void (this.hasEnded || this.update(steering)));
  }

  /** It goes on where an earlier execution left off, to keep the history short. */
  get isContinued(): boolean {
    return workflowInfo().continuedFromExecutionRunId !== undefined;
  }

  get context(): RunContext {
    const { id, attempt, createdAt, repository, base, head, settings, environment } = this.state;
    return { id, attempt, createdAt, repository, base, head, settings, environment };
  }

  get pipeline(): Pipeline {
    return pipelineNamed(this.state.pipeline, this.state.settings);
  }

  /** Changes the state. All that changes before the workflow next waits is saved together, and then announced. */
  update(change: Partial<RunState>, ...events: EventBody[]): void {
    this.state = { ...this.state, ...change, step: this.state.step + 1 };
    this.#unsent.push(...events);
    this.#saved ??= CancellationScope.nonCancellable(() => this.#save());
    if (events.some(({ type }) => type === "run" || type === "pull-request")) this.issue.tell(this.state);
  }

  async saved(): Promise<void> {
    await this.#saved;
  }

  notice(text: string): void {
    this.update({}, { type: "notice", text });
  }

  /** Signed statements go into the commit's note when the run ends, and its own statement links to them. */
  keep(...signed: Signed[]): void {
    const isReplaced = ({ digest }: Signed): boolean => signed.some((each) => each.digest === digest);
    this.update({ statements: [...(this.state.statements ?? []).filter((each) => !isReplaced(each)), ...signed] });
  }

  statusOf(name: StageName): StageStatus | undefined {
    return this.state.stages.find((stage) => stage.name === name)?.status;
  }

  markStage(marked: Stage): void {
    const stages = this.state.stages.map((stage) => (stage.name === marked.name ? marked : stage));
    this.update({ stages }, { type: "stage", ...marked });
  }

  /** Changes the stages to come, and says why. */
  changeCourse(text: string, change: Pick<RunState, "stages"> & Partial<RunState>): void {
    this.update(change, {
      type: "pipeline",
      name: change.pipeline ?? this.state.pipeline,
      stages: change.stages,
      text,
    });
  }

  /** The checks on the base. They start at the first call, and run again only if they could not be run. */
  baseline(): Promise<CheckRun> {
    this.#baseline ??= (async () => {
      const baseline = this.state.baseline ?? (await this.steps.checkBase(this.context));
      if (!this.hasEnded) this.update({ baseline });
      return baseline;
    })().catch((error) => {
      this.#baseline = undefined;
      throw error;
    });
    return this.#baseline;
  }

  /** Moves the run to another base, whose checks are yet to run. */
  rebase(base: string): void {
    if (base === this.state.base) return;
    this.#baseline = undefined;
    this.update({ base, baseline: null });
  }

  /** Returns whether there was a state to go back to that needs nothing of what NATS has lost. */
  goBack(): boolean {
    const earlier = this.checkpoints.goBack(this.state);
    if (!earlier) return false;
    this.#baseline = undefined;
    this.mendings.clear();
    this.changeCourse("NATS has lost its newest writes, so the run goes back to what is left.", earlier);
    return true;
  }

  assertGoing(): void {
    if (this.state.isPausing) throw new RunFailure("paused", "The run is paused.");
  }

  async end(reason: Reason | null): Promise<void> {
    const question = reason && stallFor(this.state, reason);
    const status = question ? "waiting" : endingOf(reason);
    const text = question?.text ?? reason?.message;
    const end = (): Partial<RunState> => ({ ...ending(this.state, status, reason, new Date()), question });
    if (this.state.issue) await this.issue.tellFirst({ ...this.state, ...end() });
    this.update(end(), { type: "run", status, text });
    this.hasEnded = true;
    await this.settle();
  }

  /** Returns once nothing is under way. */
  async settle(): Promise<void> {
    await this.issue.told();
    await this.#saved;
    await condition(allHandlersFinished);
  }

  async #save(): Promise<void> {
    await condition(() => true);
    for (let savedStep = -1; savedStep !== this.state.step; ) {
      savedStep = this.state.step;
      const events = this.#unsent.splice(0);
      await record(this.state, events);
      if (events.some(isNewsForBatch)) await this.#wakeBatch();
    }
    this.#saved = undefined;
  }

  /** A batch that has stopped, or misses this, finds out at its next look. */
  async #wakeBatch(): Promise<void> {
    const { parent } = this.state.settings;
    if (parent)
      await getExternalWorkflowHandle(workflowId(parent))
        .signal(WAKE_SIGNAL)
        .catch(() => {});
  }
}

function isNewsForBatch(event: EventBody): boolean {
  return event.type === "run"
    ? event.status !== "running" || Boolean(event.text)
    : event.type === "pull-request" && event.status === "opened";
}
