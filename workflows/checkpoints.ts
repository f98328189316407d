import { mentionsAny, wentBack } from "../schemas/resuming.ts";
import type { RunState } from "../schemas/run-state.ts";

const MOST_RETURNS = 10;

/** The states that a run's stages began from, for when NATS has lost what came of one. */
export class Checkpoints {
  readonly #states: RunState[] = [];
  /** What has been missed since the last return, and before it. */
  #lost: string[] = [];
  #lostBefore: string[] = [];
  #returns = 0;

  add(state: RunState): void {
    this.#states.push(state);
  }

  noteLoss(what: string): void {
    this.#lost.push(what);
  }

  /** The latest state that needs nothing lost. If the last return did not make it again, one from further back. */
  goBack(now: RunState): RunState | undefined {
    const lost = this.#lost.splice(0);
    if (lost.some((what) => this.#lostBefore.includes(what))) this.#states.pop();
    this.#lostBefore = lost;
    let then = this.#states.pop();
    while (then && mentionsAny(then, lost)) then = this.#states.pop();
    return then && this.#returns++ < MOST_RETURNS ? wentBack(now, then, lost) : undefined;
  }
}
