import { EVERYONE } from "../infra/bus/events.ts";
import type { RunEvent } from "../schemas/event.ts";
import { assertName, type Message } from "../schemas/message.ts";
import type { RunState } from "../schemas/run-state.ts";
import type { TranscriptEntry } from "../schemas/views/streams.ts";
import type { Client } from "./client.ts";
import { assertAgent, shownEntry } from "./inspect/transcript.ts";
import { watch } from "./watch.ts";

const BATCH = 100;
/** A page ends early once it has this much. */
const PAGE_CHARS = 8 * 1024 * 1024;

/** Records in order, to which more may come. */
export interface Feed<Item extends { seq: number }> {
  after(seq: number): AsyncIterable<Item>;
  /** The place after which the last `count` records before `before` come. */
  seqBeforeLast(count: number, before?: number): Promise<number>;
  /** Calls `wake` when there may be something new to read. Returns the way to stop. */
  watch(wake: () => void): () => void;
}

export interface Paging {
  after?: number;
  before?: number;
  limit: number;
}

/** The events of one run, or of every run and daemon. */
export function eventFeed({ bus: { events } }: Client, run = EVERYONE): Feed<RunEvent> {
  return {
    after: (seq) => events.read(run, seq),
    seqBeforeLast: (count, before) => events.seqBeforeLast(run, count, before),
    watch: (wake) => events.watch(run, wake),
  };
}

export function channelFeed({ bus: { channels } }: Client, channel: string): Feed<Message> {
  assertChannel(channel);
  return {
    after: (seq) => channels.read(channel, seq),
    seqBeforeLast: (count, before) => channels.seqBeforeLast(channel, count, before),
    watch: (wake) => channels.watch(channel, wake),
  };
}

export function assertChannel(channel: string): void {
  assertName("channel's name", channel);
}

/** It leaves out each reply's copy in the provider's own format. */
export function transcriptFeed({ bus }: Client, state: RunState, agent: string): Feed<TranscriptEntry> {
  assertAgent(state, agent);
  const journal = bus.journal(state.id, agent);
  return {
    async *after(seq) {
      for await (const entry of journal.after(seq))
        yield shownEntry(state, entry.type === "reply" ? { ...entry, reply: { ...entry.reply, raw: null } } : entry);
    },
    seqBeforeLast: (count, before) => journal.seqBeforeLast(count, before),
    watch: (wake) => journal.watch(wake),
  };
}

/** With `after`, the first records after it. Without, the last ones. Oldest first in both cases. */
export async function pageOf<Item extends { seq: number }>(
  feed: Feed<Item>,
  { after, before, limit }: Paging,
): Promise<Item[]> {
  const page: { item: Item; chars: number }[] = [];
  let total = 0;
  for await (const item of feed.after(after ?? (await feed.seqBeforeLast(limit, before)))) {
    if (before !== undefined && item.seq >= before) break;
    const chars = JSON.stringify(item).length;
    page.push({ item, chars });
    total += chars;
    while (after === undefined && total > PAGE_CHARS && page.length > 1) total -= page.shift()?.chars ?? 0;
    if (page.length === limit || (after !== undefined && total > PAGE_CHARS)) break;
  }
  return page.map(({ item }) => item);
}

/** As `pageOf`, but waits for a first record, until `signal`. Keeps the local stack up meanwhile. */
export function awaitPage<Item extends { seq: number }>(
  client: Client,
  feed: Feed<Item>,
  paging: Paging,
  signal: AbortSignal,
): Promise<Item[]> {
  const look = async (): Promise<Item[] | undefined> => {
    const page = await pageOf(feed, paging);
    return page.length || signal.aborted ? page : undefined;
  };
  return watch(client, { subscribe: feed.watch, look, signal });
}

/** The records after a place, and then those that come, until `signal`. It reads no faster than they are taken. */
export async function* tail<Item extends { seq: number }>(
  client: Client,
  feed: Feed<Item>,
  from: number,
  signal: AbortSignal,
): AsyncGenerator<Item> {
  for (let after = from; !signal.aborted; ) {
    const page = await awaitPage(client, feed, { after, limit: BATCH }, signal);
    after = page.at(-1)?.seq ?? after;
    yield* page;
  }
}
