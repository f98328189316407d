import { follow } from "../../client/follow.ts";
import type { Answer } from "../../schemas/question.ts";
import { hasEnded } from "../../schemas/run-state.ts";
import { say } from "../output/print.ts";
import { printRun } from "../output/summary.ts";
import { type JsonOption, withRun } from "../with-client.ts";

const CANCEL_WAIT_MS = 60_000;

export function reply(choice: Answer["choice"], prefix: string, text: string, options: JsonOption): Promise<void> {
  return withRun(prefix, async (client, state) => {
    await client.answer(state, choice, text);
    printRun(await client.snapshot(await client.find(state.id, process.cwd())), options);
  });
}

/** Returns once the run has stopped and its work is delivered, unless no worker is there to do that. */
export function cancel(prefix: string, options: JsonOption): Promise<void> {
  return withRun(prefix, async (client, found) => {
    let state = found;
    if (hasEnded(state.status)) say(`${state.id} has ended already.`);
    else if (await client.cancel(state)) {
      state = await follow(client, state.id, {
        onEvent() {},
        until: hasEnded,
        signal: AbortSignal.timeout(CANCEL_WAIT_MS),
      });
    }
    if (!hasEnded(state.status)) say("The cancellation is recorded, and takes effect as soon as a worker acts on it.");
    printRun(await client.snapshot(state), options);
  });
}
