import { nanos } from "nats";
import { type Connection, isApiError } from "./connection.ts";

export const STREAMS = { events: "WAGGLE_EVENTS", journals: "WAGGLE_JOURNALS" };
export const BUCKETS = { runs: "waggle_runs", spend: "waggle_spend", memos: "waggle_memos" };
export const BLOB_STORE = "waggle_blobs";

export const subjects = {
  events: (run: string): string => `waggle.events.${run}`,
  journal: (run: string, agent: string): string => `waggle.journal.${run}.${agent}`,
  orders: (pool: string): string => `waggle.orders.${pool}`,
};

/** Makes the streams and buckets on a server that lacks them. The events come last, and so vouch for the rest. */
export async function ensureLayout({ streams, manager }: Connection): Promise<void> {
  try {
    await manager.streams.info(STREAMS.events);
  } catch (error) {
    if (!isApiError(error, "noStream")) throw error;
    const common = { duplicate_window: nanos(15 * 60_000) };
    for (const bucket of Object.values(BUCKETS)) await streams.views.kv(bucket, { allow_direct: false });
    await streams.views.os(BLOB_STORE);
    await manager.streams.add({ ...common, name: STREAMS.journals, subjects: [subjects.journal("*", "*")] });
    await manager.streams.add({ ...common, name: STREAMS.events, subjects: [subjects.events("*")] });
  }
}
