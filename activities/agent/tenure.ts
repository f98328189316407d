import { setTimeout as sleep } from "node:timers/promises";
import type { Journal } from "../../infra/bus/journal.ts";
import type { EntryOf } from "../../schemas/journal-entry.ts";
import type { WorkerReport } from "../../schemas/worker.ts";
import type { Step } from "../step.ts";

const ASK_AGAIN_MS = 200;
/** A worker that is silent for this long is taken to be frozen or cut off. */
const ANSWER_MS = 2000;
const LOOK_AGAIN_MS = 500;

/** The agents that this worker runs. */
export class Tenures extends Set<Tenure> {
  list(): WorkerReport["agents"] {
    return [...this].map(({ run, agent }) => ({ run, agent }));
  }

  /** Asks earlier attempts at an agent to end at their next turn. Returns whether there are any still. */
  release(run: string, agent: string, rank: number[]): boolean {
    const earlier = [...this].filter((each) => each.run === run && each.agent === agent && isAhead(rank, each.rank));
    for (const tenure of earlier) tenure.release();
    return earlier.length > 0;
  }
}

/**
 * One attempt's hold on an agent. Temporal may give a step up while its worker is well, as after an outage. The reply
 * in flight is paid for, so that attempt ends its turn, and the next one waits for it.
 */
export class Tenure {
  readonly run: string;
  readonly rank: number[];
  /** The agent is to stop at its next turn. */
  readonly handOver: AbortSignal;
  /** It is to stop now. */
  readonly signal: AbortSignal;
  readonly #released = new AbortController();
  readonly #stopped = new AbortController();
  readonly #ended = new AbortController();

  constructor(
    private readonly step: Step,
    readonly agent: string,
  ) {
    const { run, attempt, worker } = step;
    [this.run, this.rank] = [run.id, [run.attempt, ...attempt.order]];
    [this.handOver, this.signal] = [this.#released.signal, this.#stopped.signal];
    this.#on(worker.handOver, () => this.release());
    this.#on(attempt.signal, () =>
      attempt.isReplaced() ? this.release() : this.#stopped.abort(attempt.signal.reason),
    );
    worker.tenures.add(this);
  }

  release(): void {
    this.#released.abort();
  }

  end(): void {
    this.#ended.abort();
    this.step.worker.tenures.delete(this);
  }

  /** Waits for the attempt that made a claim, if that is still at work. Returns whether it was. */
  async outwait({ worker }: EntryOf<"claim">): Promise<boolean> {
    if (!worker) return false;
    const question = { type: "release", run: this.run, agent: this.agent, rank: this.rank } as const;
    for (let hasWaited = false; ; hasWaited = true) {
      const answer = await this.step.bus.workers.ask<boolean>(worker, question, ANSWER_MS);
      if (typeof answer === "string" || !answer.value) return hasWaited;
      if (!hasWaited)
        this.step.worker.log.info({ run: this.run, agent: this.agent }, `waiting for ${worker} to end its turn`);
      await sleep(ASK_AGAIN_MS, undefined, { signal: this.signal });
      this.handOver.throwIfAborted();
    }
  }

  /** Once it is released, it is stopped at once if the journal has gone to another: its reply could not be kept. */
  guard(journal: Journal): void {
    const watch = async (): Promise<void> => {
      for (; ; await sleep(LOOK_AGAIN_MS, undefined, { signal: this.#ended.signal })) await journal.confirm();
    };
    this.#on(this.handOver, () => void watch().catch((error) => this.#stopped.abort(error)));
  }

  #on(signal: AbortSignal, listener: () => void): void {
    if (signal.aborted) listener();
    else signal.addEventListener("abort", listener, { once: true, signal: this.#ended.signal });
  }
}

export function isAhead(rank: number[], other: number[]): boolean {
  return (rank.map((each, index) => each - (other[index] ?? 0)).find((difference) => difference !== 0) ?? 0) > 0;
}
