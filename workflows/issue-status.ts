import { CancellationScope, condition } from "@temporalio/workflow";
import { type Standing, standingOf } from "../schemas/issue-wording.ts";
import type { RunState } from "../schemas/run-state.ts";
import { failureOf } from "./failure.ts";
import type { Run } from "./run.ts";

const PATIENCE = "10s";

/** Keeps a run's issue up to date, on the side. A tracker that is away holds up no work, and fails none. */
export class IssueStatus {
  #wanted: Standing | undefined;
  #isTelling = false;

  constructor(private readonly run: Run) {}

  tell(state: RunState): void {
    const standing = state.issue && standingOf(state);
    if (!standing || standing.text === this.#wanted?.text) return;
    this.#wanted = standing;
    if (!this.#isTelling) void CancellationScope.nonCancellable(() => this.#catchUp());
  }

  /** Tells of a state that is about to be saved, so that whoever hears of it finds the issue up to date. */
  async tellFirst(state: RunState): Promise<void> {
    this.tell(state);
    if (this.#isTelling) await CancellationScope.nonCancellable(() => condition(() => !this.#isTelling, PATIENCE));
  }

  async told(): Promise<void> {
    if (this.#isTelling) await condition(() => !this.#isTelling);
  }

  async #catchUp(): Promise<void> {
    const { run } = this;
    this.#isTelling = true;
    for (let told: Standing | undefined; this.#wanted && told !== this.#wanted && run.state.issue; ) {
      told = this.#wanted;
      const failure = await failureOf(run.steps.tellIssue(run.context, run.state.issue, told));
      if (failure && !run.hasEnded) run.notice(`The issue could not be brought up to date. ${failure.message}`);
    }
    this.#isTelling = false;
  }
}
