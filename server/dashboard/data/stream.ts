import { createParser } from "eventsource-parser";
import { messageOf } from "../../../schemas/failure.ts";
import { request } from "./call.ts";

/** The server says something every 15 seconds. */
const SILENCE_MS = 35_000;
const FIRST_RETRY_MS = 500;
const LONGEST_RETRY_MS = 5000;

export interface Following<Item> {
  /** Left out, the route decides where to start. */
  after?: number;
  onItems(items: Item[]): void;
  onOpen(): void;
  onLost(why: string): void;
  signal: AbortSignal;
}

/** Reads server-sent events until `signal`, and goes on from the last one whenever the connection is lost. */
export async function follow<Item extends { seq: number }>(path: string, following: Following<Item>): Promise<void> {
  const { signal } = following;
  let { after } = following;
  let waitMs = FIRST_RETRY_MS;
  const onItems = (items: Item[]): void => {
    after = items.at(-1)?.seq;
    following.onItems(items);
  };
  const onOpen = (): void => {
    waitMs = FIRST_RETRY_MS;
    following.onOpen();
  };
  while (!signal.aborted) {
    const why = await readOnce(path, { ...following, after, onItems, onOpen }).catch(messageOf);
    if (signal.aborted) return;
    following.onLost(why);
    await new Promise((resolve) => setTimeout(resolve, waitMs));
    waitMs = Math.min(waitMs * 2, LONGEST_RETRY_MS);
  }
}

/** Returns why the stream has ended. */
async function readOnce<Item>(path: string, { after, onItems, onOpen, signal }: Following<Item>): Promise<string> {
  const silence = new AbortController();
  let watchdog = setTimeout(() => silence.abort(), SILENCE_MS);
  try {
    const { body } = await request(path, {
      headers: { accept: "text/event-stream", ...(after !== undefined && { "last-event-id": String(after) }) },
      signal: AbortSignal.any([signal, silence.signal]),
    });
    const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
    const items: Item[] = [];
    const parser = createParser({ onEvent: ({ data }) => items.push(JSON.parse(data)) });
    onOpen();
    for (;;) {
      const chunk = await reader?.read().catch(() => undefined);
      if (!chunk || chunk.done) return "The connection to the server is lost.";
      clearTimeout(watchdog);
      watchdog = setTimeout(() => silence.abort(), SILENCE_MS);
      parser.feed(chunk.value);
      if (items.length) onItems(items.splice(0));
    }
  } finally {
    clearTimeout(watchdog);
    silence.abort();
  }
}

/** Runs `work` whenever the tab is visible, as a browser allows only six connections to a host. Returns the way to stop. */
export function whileVisible(work: (signal: AbortSignal) => void): () => void {
  let current: AbortController | undefined;
  const onChange = (): void => {
    current?.abort();
    if (document.hidden) return;
    current = new AbortController();
    work(current.signal);
  };
  document.addEventListener("visibilitychange", onChange);
  onChange();
  return () => {
    document.removeEventListener("visibilitychange", onChange);
    current?.abort();
  };
}
