import { type ModelRequest, sharedTextOf } from "../../agents/models/model.ts";
import type { Marks } from "../../infra/bus/marks.ts";
import { eventually } from "../../infra/system/processes.ts";
import type { Reply } from "../../schemas/reply.ts";

const LONGEST_WAIT_MS = 10_000;

/**
 * A provider's cache has a prompt only once a reply to it has begun, so requests that go out together all pay in full.
 * Of the agents that share an opening, on whichever workers, one goes first, and the others wait for that moment.
 */
export async function onceCached(
  marks: Marks,
  model: string,
  { turn, system, tools, messages, signal, patience = signal }: ModelRequest,
  send: (onBegin?: () => void) => Promise<Reply>,
): Promise<Reply> {
  const shared = turn === 0 && sharedTextOf(messages[0]);
  if (!shared) return send();
  const mark = `caching ${JSON.stringify([model, tools, system, shared])}`;
  if (!(await marks.take(mark, LONGEST_WAIT_MS))) {
    await eventually(async () => patience.aborted || !(await marks.has(mark)), LONGEST_WAIT_MS);
    patience.throwIfAborted();
    return send();
  }
  let isLifted = false;
  // The mark runs out by itself, and a reply must not be lost over it.
  const lift = (): void => {
    if (!isLifted) marks.set(mark, 0).catch(() => {});
    isLifted = true;
  };
  return send(lift).finally(lift);
}
