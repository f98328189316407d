import * as z from "zod";
import type { RunState } from "../../schemas/run-state.ts";
import { RunView } from "../../schemas/views/run.ts";
import { noWorkerLine } from "../../schemas/wording.ts";
import { bringHome } from "../bring-home.ts";
import type { Client } from "../client.ts";
import { endsWait, waitFor } from "../follow.ts";
import { type Call, MOST_WAIT_SECONDS, onRun, operation, run, within } from "./operation.ts";

export const waitForRun = operation({
  description:
    "Wait until a run ends, pauses, asks a question or has an open pull request. When the time is up, it is returned still `running`: ask again, unless it has that pull request.",
  input: z.strictObject({
    run,
    seconds: z.number().min(0).max(MOST_WAIT_SECONDS).default(45),
    untilPullRequest: z
      .boolean()
      .default(true)
      .describe("With `false`, it goes on waiting while the run follows its pull request, which may take days."),
  }),
  output: RunView,
  perform: onRun(async (client, found, { seconds, untilPullRequest }, call) => {
    const isEnough = (now: RunState): boolean => endsWait(now, untilPullRequest);
    const state = isEnough(found) ? found : await waitFor(client, found, isEnough, within(seconds, call));
    if (isEnough(state)) return client.view(await delivered(client, state, call));
    if (await client.bus.workers.isEmpty(state.pool)) call.say(noWorkerLine(state.pool));
    return client.view(state);
  }),
});

/** The result names a branch. If no worker could make that, it is made now, or else the caller is told. */
async function delivered(client: Client, found: RunState, { isReadOnly, turns, say }: Call): Promise<RunState> {
  const { state } = isReadOnly
    ? { state: found }
    : await turns.take(`${found.id}/branch`, () => bringHome(client, found));
  if (state.delivered?.needsFetch)
    say(`No worker could put this work on the clone's branch. If it is not there yet: waggle fetch ${state.id}`);
  return state;
}
