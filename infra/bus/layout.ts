import { nanos, type StreamInfo } from "nats";
import { Refusal } from "../../schemas/failure.ts";
import { assertFormat, FORMAT } from "../../schemas/format.ts";
import { agentToken } from "../../schemas/names.ts";
import { type Connection, isApiError } from "./connection.ts";

/** Raise it with every new stream or bucket, so that servers in use gain it. */
const LAYOUT_VERSION = 4;
/** How long a worker that says nothing stays on the roster. */
export const PRESENCE_MS = 60_000;

export const STREAMS = { events: "WAGGLE_EVENTS", journals: "WAGGLE_JOURNALS", channels: "WAGGLE_CHANNELS" };
export const BUCKETS = {
  runs: "waggle_runs",
  spend: "waggle_spend",
  memos: "waggle_memos",
  members: "waggle_members",
  memory: "waggle_memory",
  fleet: "waggle_fleet",
  workers: "waggle_workers",
  tracking: "waggle_tracking",
};
export const BLOB_STORE = "waggle_blobs";

export const subjects = {
  events: (run: string): string => `waggle.events.${run}`,
  journal: (run: string, agent: string): string => `waggle.journal.${run}.${agentToken(agent)}`,
  journals: (run: string): string => `waggle.journal.${run}.*`,
  pool: (pool: string): string => `waggle.pool.${pool}`,
  worker: (id: string): string => `waggle.worker.${tokenOf(id)}`,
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
  const events = await findStream(connection, STREAMS.events);
  assertFormat(events?.config.metadata, "What NATS holds");
  if (Number(events?.config.metadata?.layout) >= LAYOUT_VERSION) return;
  const replicas = events?.config.num_replicas ?? connection.replicas;
  const { config } = await makeStreams(connection, replicas).catch((error) => {
    if (!isApiError(error, "noPeers") && !isApiError(error, "notClustered")) throw error;
    throw new Refusal(
      `NATS cannot keep ${replicas} copies: ${error.message}. Start its other servers, or set NATS_REPLICAS.`,
    );
  });
  const metadata = { ...config.metadata, layout: String(LAYOUT_VERSION), format: String(FORMAT) };
  await connection.manager.streams.update(STREAMS.events, { metadata });
}

/** What all of Waggle's streams hold, and the fewest copies that any has. */
export async function storageOf(connection: Connection): Promise<{ bytes: number; replicas: number }> {
  const names = [...Object.values(STREAMS), ...Object.values(BUCKETS).map((name) => `KV_${name}`), `OBJ_${BLOB_STORE}`];
  const { streams } = connection.manager;
  const infos = await Promise.all(names.map((name) => connection.patiently(() => streams.info(name))));
  return {
    bytes: infos.reduce((sum, { state }) => sum + state.bytes, 0),
    replicas: Math.min(...infos.map(({ config }) => config.num_replicas)),
  };
}

async function makeStreams(connection: Connection, replicas: number): Promise<StreamInfo> {
  const { views } = connection.streams;
  for (const bucket of Object.values(BUCKETS)) {
    await views.kv(bucket, { allow_direct: false, replicas, ttl: bucket === BUCKETS.workers ? PRESENCE_MS : 0 });
  }
  // The client copies this option into the request under a name that the server refuses, unless it is hidden.
  await views.os(BLOB_STORE, Object.defineProperty({}, "replicas", { value: replicas }));
  await ensureStream(connection, STREAMS.journals, subjects.journals("*"), replicas);
  await ensureStream(connection, STREAMS.channels, subjects.message("*", "*"), replicas);
  return ensureStream(connection, STREAMS.events, subjects.events("*"), replicas);
}

/** A stream that is there keeps its settings, which an admin may have changed. */
async function ensureStream(
  connection: Connection,
  name: string,
  subject: string,
  replicas: number,
): Promise<StreamInfo> {
  const { streams } = connection.manager;
  try {
    return await streams.add({
      name,
      subjects: [subject],
      num_replicas: replicas,
      duplicate_window: nanos(15 * 60_000),
    });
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
