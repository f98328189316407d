import { EVERYONE } from "../infra/bus/events.ts";
import type { RunEvent } from "../schemas/event.ts";
import type { Client } from "./client.ts";
import { watch } from "./watch.ts";

const LATEST_EVENTS = 200;

/** Hands on the latest events of every run and daemon, and then those that come until `signal`, which may be over. */
export async function followAll(
  client: Client,
  onEvent: (event: RunEvent) => void,
  signal: AbortSignal,
): Promise<void> {
  const { events } = client.bus;
  let after = Math.max(0, (await events.lastSeq()) - LATEST_EVENTS);
  const look = async (): Promise<true | undefined> => {
    const last = await events.lastSeq();
    for await (const event of events.scan({ after, last })) {
      after = event.seq;
      onEvent(event);
    }
    after = last;
    return signal.aborted || undefined;
  };
  await watch(client, { subscribe: (wake) => events.watch(EVERYONE, wake), look, signal });
}
