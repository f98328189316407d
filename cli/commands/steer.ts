import type { Client } from "../../client/client.ts";
import { bringHome } from "../../client/commits.ts";
import { follow } from "../../client/follow.ts";
import { sayToRun } from "../../client/guidance.ts";
import { answerRun, cancelRun, pauseRun } from "../../client/steering.ts";
import { type Answer, MAX_ANSWER_CHARS } from "../../schemas/question.ts";
import { assertPausable } from "../../schemas/release-rules.ts";
import { hasEnded, hasStopped, type RunState } from "../../schemas/run-state.ts";
import { asTyped, readWords } from "../input.ts";
import { print, printJson, say } from "../output/print.ts";
import { printRun } from "../output/summary.ts";
import { type JsonOption, withRun } from "../with-client.ts";

const CANCEL_WAIT_MS = 60_000;
const PAUSE_WAIT_MS = 5000;

export function reply(choice: Answer["choice"], prefix: string, text: string, options: JsonOption): Promise<void> {
  return withRun(prefix, async (client, state) => {
    await answerRun(client, state, choice, asTyped(text));
    printRun(await client.snapshot(await client.find(state.id, process.cwd())), options);
  });
}

export async function tell(
  prefix: string,
  argument: string,
  { to, json }: JsonOption & { to?: string },
): Promise<void> {
  const text = await readWords(argument, MAX_ANSWER_CHARS);
  await withRun(prefix, async (client, state) => {
    const message = await sayToRun(client, state, text, to);
    if (json) printJson(message);
    else if (!hasEnded(state.status)) print(`Sent. ${to ?? "Each agent"} reads it before its next turn.`);
  });
}

/** A turn may take minutes, so it returns after a short wait if the run is still on its way to pausing. */
export function pause(prefix: string, options: JsonOption): Promise<void> {
  return withRun(prefix, async (client, found) => {
    const state = (await pauseRun(client, found)) ? await waitFor(client, found, hasStopped, PAUSE_WAIT_MS) : found;
    assertPausable(state);
    if (!hasStopped(state)) say("The run pauses as soon as the turns and checks under way have ended.");
    printRun(await client.snapshot(state), options);
  });
}

/** Returns once the run has stopped and its work is delivered, unless no worker is there to do that. */
export function cancel(prefix: string, options: JsonOption): Promise<void> {
  return withRun(prefix, async (client, found) => {
    let state = found;
    const isSettled = (now: RunState): boolean => hasStopped(now) && now.step !== found.step;
    if (hasEnded(state.status)) say(`${state.id} has ended already.`);
    else if (await cancelRun(client, state)) state = await waitFor(client, state, isSettled, CANCEL_WAIT_MS);
    // It may have paused or stalled just before the order came.
    if (hasStopped(state) && !hasEnded(state.status) && (await cancelRun(client, state)))
      state = await client.find(state.id, process.cwd());
    if (!hasEnded(state.status)) say("The cancellation is recorded, and takes effect as soon as a worker acts on it.");
    printRun(await client.snapshot(await bringHome(client, state)), options);
  });
}

function waitFor(client: Client, { id }: RunState, until: (state: RunState) => boolean, ms: number): Promise<RunState> {
  return follow(client, id, { onEvent() {}, until, signal: AbortSignal.timeout(ms) });
}
