import type { SeqMsgRequest, StoredMsg } from "nats";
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

/** The latest message on a subject, which must have one. */
export async function readLast(connection: Connection, stream: string, subject: string): Promise<Stored> {
  const { streams } = connection.manager;
  return storedOf(await connection.patiently(() => streams.getMessage(stream, { last_by_subj: subject })));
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

function storedOf({ seq, time, subject, data }: StoredMsg): Stored {
  return { seq, at: time.toISOString(), subject, data };
}
