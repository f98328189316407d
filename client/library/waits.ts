import type { RunEvent } from "../../schemas/event.ts";
import { Refusal } from "../../schemas/failure.ts";
import type { RunState } from "../../schemas/run-state.ts";
import type { RunView } from "../../schemas/views/run.ts";
import { bringHome } from "../bring-home.ts";
import type { Client } from "../client.ts";
import { endsWait, follow, waitFor, watchPool } from "../follow.ts";

/** What `waggle wait` does, or with `untilPullRequest` what `waggle run` does. */
export async function awaitRun(
  client: Client,
  { run, untilPullRequest }: { run: string; untilPullRequest: boolean },
  signal: AbortSignal,
): Promise<RunView> {
  const isEnough = (state: RunState): boolean => endsWait(state, untilPullRequest);
  const found = await client.find(run);
  const stopWatching = watchPool(client, found, client.say);
  const reached = await Promise.resolve(isEnough(found) ? found : waitFor(client, found, isEnough, signal)).finally(
    stopWatching,
  );
  signal.throwIfAborted();
  const { state, isStranded } = await bringHome(client, reached);
  if (isStranded)
    throw new Refusal(`${state.id} is done, but its work is not in its folder. For the fix: waggle wait ${state.id}`);
  return client.view(state);
}

/** A run's events, until the taker has had the last and has not moved the run on. Nothing runs between two of them. */
export async function* eventsOf(
  client: Client,
  { run, after: from }: { run: string; after: number },
  signal: AbortSignal,
): AsyncGenerator<RunEvent> {
  const { id } = await client.find(run);
  for (let after = from; !signal.aborted; ) {
    const { events, state } = await nextEvents(client, id, after, signal);
    yield* events;
    const last = events.at(-1);
    if (!last) return;
    const isAnnounced = endsWait(state) && last.type === "run" && last.status === state.status;
    if (isAnnounced && (await client.find(id)).step === state.step) return;
    after = last.seq;
  }
}

/** There are none only if the run is not running, or at `signal`. */
async function nextEvents(
  client: Client,
  id: string,
  after: number,
  signal: AbortSignal,
): Promise<{ events: RunEvent[]; state: RunState }> {
  const events: RunEvent[] = [];
  const enough = new AbortController();
  const stop = (): void => enough.abort();
  const onEvent = (event: RunEvent): void => {
    events.push(event);
    stop();
  };
  signal.addEventListener("abort", stop);
  try {
    return { events, state: await follow(client, id, { after, onEvent, until: endsWait, signal: enough.signal }) };
  } finally {
    signal.removeEventListener("abort", stop);
  }
}
