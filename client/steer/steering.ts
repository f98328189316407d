import { recordRun } from "../../infra/bus/record.ts";
import type { RunLimits } from "../../infra/config/run-settings.ts";
import { mismatch } from "../../schemas/answer-rules.ts";
import { openRuns } from "../../schemas/batch/progress.ts";
import { Refusal, Untimely } from "../../schemas/failure.ts";
import { type Answer, MAX_ANSWER_CHARS } from "../../schemas/question.ts";
import { assertPausable } from "../../schemas/release-rules.ts";
import { resumed } from "../../schemas/resuming.ts";
import { hasEnded, hasStopped, type RunState } from "../../schemas/run-state.ts";
import { CANCELLED, closed } from "../../schemas/stopping.ts";
import { bringBranchHome } from "../bring-home.ts";
import type { Client } from "../client.ts";
import { waitFor } from "../follow.ts";
import { maskFor } from "../inspect/transcript.ts";
import { guide } from "./guidance.ts";
import { resumeRun } from "./resume.ts";

const CANCEL_WAIT_MS = 60_000;
const PAUSE_WAIT_MS = 5000;

/** Returns once the run has taken the answer. */
export async function answerRun(
  client: Client,
  state: RunState,
  choice: Answer["choice"],
  text: string,
): Promise<void> {
  if (!state.question) throw new Untimely(`${state.id} is ${state.status}, and is not asking anything.`);
  if (text.length > MAX_ANSWER_CHARS) throw new Refusal(`An answer may have ${MAX_ANSWER_CHARS} characters at most.`);
  const answer = { question: state.question.id, choice, text: await maskFor(state)(text.toWellFormed()) };
  const problem = mismatch(state.question, answer);
  if (problem) throw new Refusal(problem);
  if (state.question.kind !== "stall") await client.order({ type: "answer", state, answer });
  else if (choice === "reject") await recordRun(client.bus, ...closed(state, "failed", state.reason));
  else {
    if (text.trim()) await guide(client, state, answer.text);
    await resumeRun(client, state, await raisedLimits(client, state), state.repository.path);
  }
}

/** Returns once the run has stopped and its work is delivered, unless no worker is there to do that. */
export async function cancelAndWait(client: Client, found: RunState): Promise<RunState> {
  let state = found;
  const isSettled = (now: RunState): boolean => hasStopped(now) && now.step !== found.step;
  if (hasEnded(state.status)) client.say(`${state.id} has ended already.`);
  else if (await cancelRun(client, state))
    state = await waitFor(client, state, isSettled, AbortSignal.timeout(CANCEL_WAIT_MS));
  // It may have paused or stalled just before the order came.
  if (hasStopped(state) && !hasEnded(state.status) && (await cancelRun(client, state)))
    state = await client.find(state.id);
  if (!hasEnded(state.status))
    client.say("The cancellation is recorded, and takes effect as soon as a worker acts on it.");
  return bringBranchHome(client, state);
}

/** A turn may take minutes, so it returns after a short wait if the run is still on its way to pausing. */
export async function pauseAndWait(client: Client, found: RunState): Promise<RunState> {
  const isHeard = await pauseRun(client, found);
  const state = isHeard ? await waitFor(client, found, hasStopped, AbortSignal.timeout(PAUSE_WAIT_MS)) : found;
  assertPausable(state);
  if (!hasStopped(state)) client.say("The run pauses as soon as the turns and checks under way have ended.");
  return state;
}

/** Returns whether it is done, or a worker is there to do it. */
export async function cancelRun(client: Client, state: RunState): Promise<boolean> {
  if (!hasStopped(state)) return client.order({ type: "cancel", state });
  for (const id of openRuns(state.batch)) {
    const child = await client.bus.runs.get(id);
    if (child && !child.pullRequest) await cancelRun(client, child);
  }
  // It takes a workflow to tell the run's issue.
  if (state.issue && state.status === "paused")
    return client.order({ type: "cancel", state: resumed(state, state.settings) });
  if (!hasEnded(state.status)) await recordRun(client.bus, ...closed(state, "cancelled", CANCELLED));
  return true;
}

/** Returns whether a worker is there to act on it. */
export async function pauseRun(client: Client, state: RunState): Promise<boolean> {
  if (hasEnded(state.status))
    throw new Untimely(`${state.id} has ended (${state.status}), so there is nothing to pause.`);
  assertPausable(state);
  return hasStopped(state) || client.order({ type: "steer", state, steering: { isPausing: true } });
}

export async function reprioritizeRun(client: Client, state: RunState, priority: number): Promise<void> {
  if (!hasStopped(state)) await client.order({ type: "steer", state, steering: { priority } });
  else await client.bus.saveRun({ ...state, priority, step: state.step + 1 });
}

async function raisedLimits(client: Client, state: RunState): Promise<RunLimits> {
  if (state.reason?.code !== "budget") return {};
  const { usage } = await client.snapshot(state);
  const { usd, calls } = state.settings.limits;
  if (usage.knownUsd >= usd) return { budget: Math.max(usd * 2, usage.knownUsd + usd) };
  // Each agent at work may have held a call's place. With more left than that, it was the fleet's budget that was spent.
  return state.batch || usage.calls + Object.keys(state.agents).length >= calls ? { maxCalls: calls * 2 } : {};
}
