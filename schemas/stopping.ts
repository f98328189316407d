import type { EventBody } from "./event.ts";
import type { ReasonCode } from "./failure.ts";
import { branchName } from "./names.ts";
import { NOT_REACHED } from "./pipeline-rules.ts";
import type { Question } from "./question.ts";
import type { Reason, RunState, RunStatus } from "./run-state.ts";
import { paragraphs } from "./text.ts";

export const CANCELLED: Reason = { code: "cancelled", message: "The run was cancelled." };

const STALLS: ReasonCode[] = ["budget", "stuck", "checks", "review", "policy"];

export function hasEnded(status: RunStatus): boolean {
  return status === "done" || status === "failed" || status === "cancelled";
}

/** It has no workflow, and only a resume would move it: it has ended, is paused, or has stalled. */
export function hasStopped({ status, question }: Pick<RunState, "status" | "question">): boolean {
  return hasEnded(status) || status === "paused" || question?.kind === "stall";
}

/** What changes in the state of a run that stops. One that is paused or stalled keeps its stages to come. */
export function ending({ stages }: RunState, status: RunStatus, reason: Reason | null, now: Date): Partial<RunState> {
  const stopped = { status, reason, question: null, isPausing: false };
  if (status === "paused" || status === "waiting") return stopped;
  return {
    ...stopped,
    endedAt: now.toISOString(),
    stages: stages.map((stage) =>
      stage.status === "pending" ? { name: stage.name, status: "skipped", reason: NOT_REACHED } : stage,
    ),
  };
}

/** Ends a run that is paused or stalled, and so has no workflow to do that. Returns what there is to record. */
export function closed(
  state: RunState,
  status: "failed" | "cancelled",
  reason: Reason | null,
): [RunState, EventBody[]] {
  const last = { ...state, ...ending(state, status, reason, new Date()), step: state.step + 1 };
  return [last, [{ type: "run", status, text: reason?.message }]];
}

/** With a person at the terminal, a spent cap or a stuck agent is a question before it is a failure. */
export function stallFor(
  { id, settings, delivered, step, pullRequest }: RunState,
  { code, message }: Reason,
): Question | null {
  if (!settings.isAttended || settings.yes || pullRequest || !STALLS.includes(code)) return null;
  const text = paragraphs(
    code === "budget" ? message.replace(/ To go on: .*/, " Going on doubles the limit.") : message,
    delivered
      ? `The work so far is on ${delivered.branch}. Commits that you add there are taken in.`
      : `There is no work yet. Commits that you put on a new branch ${branchName(id)} are taken in.`,
    "Go on, give guidance, or stop?",
  );
  return { id: `q${step}`, kind: "stall", text, options: ["approve", "answer", "reject"] };
}
