import type { SeqMsgRequest, StoredMsg } from "nats";
import { assertFormat, FORMAT } from "../../schemas/format.ts";
import { type Connection, isApiError } from "./connection.ts";

export interface Stored {
  seq: number;
  at: string;
  subject: string;
  data: Uint8Array;
}

/** The messages on a subject after `after`. It keeps nothing on the server, so a restart there costs nothing. */
export async function* readStream(
  connection: Connection,
  stream: string,
  subject: string,
  after = 0,
): AsyncGenerator<Stored> {
  for (let seq = after; ; ) {
    const request = { seq: seq + 1, next_by_subj: subject } as SeqMsgRequest;
    try {
      const message = await connection.patiently(() => connection.manager.streams.getMessage(stream, request));
      seq = message.seq;
      yield storedOf(message);
    } catch (error) {
      if (isApiError(error, "noMessage")) return;
      throw error;
    }
  }
}

export async function readLast(connection: Connection, stream: string, subject: string): Promise<Stored | undefined> {
  const { streams } = connection.manager;
  try {
    return storedOf(await connection.patiently(() => streams.getMessage(stream, { last_by_subj: subject })));
  } catch (error) {
    if (isApiError(error, "noMessage")) return undefined;
    throw error;
  }
}

/** Deletes the messages on a subject, or only those up to `lastSeq`. Returns how many there were. */
export async function purge(connection: Connection, stream: string, filter: string, lastSeq?: number): Promise<number> {
  const request = { filter, ...(lastSeq && { seq: lastSeq + 1 }) };
  return (await connection.patiently(() => connection.manager.streams.purge(stream, request))).purged;
}

/** The subjects that match `filter` and have a message. */
export async function listSubjects(connection: Connection, stream: string, filter: string): Promise<string[]> {
  const { streams } = connection.manager;
  const { state } = await connection.patiently(() => streams.info(stream, { subjects_filter: filter }));
  return Object.keys(state.subjects ?? {});
}

export function parseJson(data: Uint8Array): unknown {
  return JSON.parse(new TextDecoder().decode(data));
}

/** Every stored record says which format it has. */
export function packRecord(record: object): string {
  return JSON.stringify({ format: FORMAT, ...record });
}

export function parseRecord(data: Uint8Array, what: string): unknown {
  const record = parseJson(data);
  assertFormat(record, what);
  return record;
}

function storedOf({ seq, time, subject, data }: StoredMsg): Stored {
  return { seq, at: time.toISOString(), subject, data };
}
