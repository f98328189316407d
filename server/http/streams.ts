import type { Context } from "hono";
import { type SSEStreamingApi, streamSSE } from "hono/streaming";
import type { Client } from "../../client/client.ts";
import type { Door } from "../../client/door.ts";
import { channelFeed, eventFeed, type Feed, tail, transcriptFeed } from "../../client/feeds.ts";
import type { OperationName } from "../../client/operations/operations.ts";
import { Refusal } from "../../schemas/failure.ts";
import { type Guarded, places } from "./guards.ts";

/** Proxies close a connection that is silent for long. */
const HEARTBEAT_MS = 15_000;
const RETRY_MS = 1000;

type AnyFeed = Feed<{ seq: number }>;
export type Source = (client: Client, path: Record<string, string>) => Promise<{ feed: AnyFeed; start: number }>;

/** The operations whose route is a stream for whoever accepts one. With no place given, it starts from the first record. */
export const STREAMED: Partial<Record<OperationName, Source>> = {
  getEvents: async (client, { run = "" }) => ({ feed: eventFeed(client, (await client.find(run)).id), start: 0 }),
  getTranscript: async (client, { run = "", agent = "" }) => ({
    feed: transcriptFeed(client, await client.find(run), agent),
    start: 0,
  }),
  readChannel: async (client, { channel = "" }) => ({ feed: channelFeed(client, channel), start: 0 }),
};

/** With no place given, only what happens from now on. */
export const everyEvent: Source = async (client) => ({
  feed: eventFeed(client),
  start: await client.bus.events.lastSeq(),
});

export function wantsStream({ req }: Context): boolean {
  return req.header("accept")?.includes("text/event-stream") ?? false;
}

/** Serves a feed as server-sent events. The id of each is its `seq`. */
export function streamer(door: Door): (context: Context<Guarded>, source: Source) => Promise<Response> {
  const take = places("streams");
  return async (context, source) => {
    const given = placeIn(context);
    const client = await door.client({ onlyRevive: true });
    const { feed, start } = await source(client, context.req.param());
    // A stream that nobody reads would never end.
    if (context.req.raw.method === "HEAD") return context.body(null);
    const leave = take(context.var.access);
    context.header("x-accel-buffering", "no");
    return streamSSE(context, (stream) =>
      pour(stream, context.req.raw.signal, client, feed, given ?? start).finally(leave),
    );
  };
}

function placeIn({ req }: Context): number | undefined {
  const other = Object.keys(req.query()).find((name) => name !== "after");
  if (other !== undefined) throw new Refusal(`A stream takes only "after" in its query, and not "${other}".`);
  const given = req.header("last-event-id") || req.query("after");
  if (given === undefined || /^\d{1,15}$/.test(given)) return given === undefined ? given : Number(given);
  throw new Refusal('"Last-Event-ID" and "after" take the id of an event, which is a whole number.');
}

/** When a server fails the stream just ends, and the reader's next try is told why. */
async function pour(
  stream: SSEStreamingApi,
  request: AbortSignal,
  client: Client,
  feed: AnyFeed,
  after: number,
): Promise<void> {
  const gone = new AbortController();
  stream.onAbort(() => gone.abort());
  const signal = AbortSignal.any([gone.signal, request]);
  const abort = (): void => stream.abort();
  signal.addEventListener("abort", abort);
  const heartbeat = setInterval(() => stream.write(":\n\n"), HEARTBEAT_MS);
  try {
    await stream.write(`retry: ${RETRY_MS}\nid: ${after}\n\n`);
    for await (const item of tail(client, feed, after, signal))
      await stream.writeSSE({ id: String(item.seq), data: JSON.stringify(item) });
  } catch (error) {
    if (!(error instanceof Refusal) && !client.isClosed) client.say(`A stream has failed: ${error}`);
  } finally {
    clearInterval(heartbeat);
    // Node keeps a joined signal for as long as it has a listener.
    signal.removeEventListener("abort", abort);
  }
}
