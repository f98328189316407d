import { setTimeout as sleep } from "node:timers/promises";
import { recordRun } from "../../infra/bus/record.ts";
import { Refusal, Unreachable } from "../../schemas/failure.ts";
import type { Answer, Question } from "../../schemas/question.ts";
import { hasEnded, hasStopped, type Reason, type RunState } from "../../schemas/run-state.ts";
import { CANCELLED, closed } from "../../schemas/stopping.ts";
import { giveOrder } from "../orders.ts";
import type { Step } from "../step.ts";

const LONGEST_STOP_MS = 20_000;
const LOOK_MS = 50;

/** How a task's run stands. One whose pull request is open has finished, as far as its batch goes. */
export type Standing =
  { is: "working" | "paused" | "finished" } | { is: "asking"; question: Question } | { is: "failed"; reason: Reason };

/** With `pauses`, those at work are told to pause. */
export function lookAtTasks({ bus }: Step, runs: string[], pauses: boolean): Promise<Standing[]> {
  const look = async (id: string): Promise<Standing> => {
    const state = await bus.runs.get(id);
    if (!state) return { is: "failed", reason: { code: "lost", message: "Its run is no longer stored." } };
    if (pauses && isAtWork(state) && !state.isPausing)
      await giveOrder(bus, { type: "steer", state, steering: { isPausing: true } });
    return standingOf(state);
  };
  return Promise.all(runs.map(look));
}

/** A question that has been answered meanwhile needs no answer. */
export async function answerTask({ bus }: Step, id: string, answer: Answer): Promise<void> {
  const state = await bus.runs.get(id);
  if (state?.question?.id !== answer.question) return;
  await giveOrder(bus, { type: "answer", state, answer }).catch((error) => {
    if (!(error instanceof Refusal) || error instanceof Unreachable) throw error;
  });
}

/** Returns once they have handed over their work, or have had long enough. */
export async function cancelTasks({ bus }: Step, runs: string[]): Promise<void> {
  const cancel = async (id: string): Promise<void> => {
    let state = await bus.runs.get(id);
    if (!state || state.pullRequest || hasEnded(state.status)) return;
    if (hasStopped(state)) return recordRun(bus, ...closed(state, "cancelled", CANCELLED));
    await giveOrder(bus, { type: "cancel", state });
    for (
      const deadline = Date.now() + LONGEST_STOP_MS;
      state && isAtWork(state) && Date.now() < deadline;
      await sleep(LOOK_MS)
    )
      state = await bus.runs.get(id);
  };
  await Promise.all(runs.map(cancel));
}

function isAtWork(state: RunState): boolean {
  return !hasStopped(state) && !state.pullRequest;
}

export function standingOf({ status, reason, question, pullRequest }: RunState): Standing {
  if (status === "done" || pullRequest) return { is: "finished" };
  if (question && question.kind !== "stall") return { is: "asking", question };
  if (status === "running" || status === "paused") return { is: status === "running" ? "working" : "paused" };
  return { is: "failed", reason: reason ?? CANCELLED };
}
