import { nanos, type StreamInfo } from "nats";
import { agentToken } from "../../schemas/names.ts";
import { type Connection, isApiError } from "./connection.ts";

/** Raise it with every new stream or bucket, so that servers in use gain it. */
const LAYOUT_VERSION = 2;

export const STREAMS = { events: "WAGGLE_EVENTS", journals: "WAGGLE_JOURNALS", channels: "WAGGLE_CHANNELS" };
export const BUCKETS = {
  runs: "waggle_runs",
  spend: "waggle_spend",
  memos: "waggle_memos",
  members: "waggle_members",
  memory: "waggle_memory",
};
export const BLOB_STORE = "waggle_blobs";

const ALL_JOURNALS = "waggle.journal.*.*";

export const subjects = {
  events: (run: string): string => `waggle.events.${run}`,
  journal: (run: string, agent: string): string => `waggle.journal.${run}.${agentToken(agent)}`,
  orders: (pool: string): string => `waggle.orders.${pool}`,
  message: (channelToken: string, id: string): string => `waggle.channel.${channelToken}.${id}`,
};

/** Any text as one part of a subject or a key. */
export function tokenOf(name: string): string {
  return Buffer.from(name).toString("base64url");
}

export function nameOf(token: string): string {
  return Buffer.from(token, "base64url").toString();
}

/** Makes the streams and buckets that a server lacks. The version is noted last, and so vouches for the rest. */
export async function ensureLayout(connection: Connection): Promise<void> {
  const { streams, manager } = connection;
  const events = await findStream(connection, STREAMS.events);
  if (Number(events?.config.metadata?.layout) >= LAYOUT_VERSION) return;
  for (const bucket of Object.values(BUCKETS)) await streams.views.kv(bucket, { allow_direct: false });
  await streams.views.os(BLOB_STORE);
  await ensureStream(connection, STREAMS.journals, ALL_JOURNALS);
  await ensureStream(connection, STREAMS.channels, subjects.message("*", "*"));
  const { config } = await ensureStream(connection, STREAMS.events, subjects.events("*"));
  await manager.streams.update(STREAMS.events, { metadata: { ...config.metadata, layout: String(LAYOUT_VERSION) } });
}

/** A stream that is there keeps its settings, which an admin may have changed. */
async function ensureStream(connection: Connection, name: string, subject: string): Promise<StreamInfo> {
  const { streams } = connection.manager;
  try {
    return await streams.add({ name, subjects: [subject], duplicate_window: nanos(15 * 60_000) });
  } catch (error) {
    if (isApiError(error, "streamExists")) return streams.info(name);
    throw error;
  }
}

async function findStream({ manager }: Connection, name: string): Promise<StreamInfo | undefined> {
  try {
    return await manager.streams.info(name);
  } catch (error) {
    if (isApiError(error, "noStream")) return undefined;
    throw error;
  }
}
