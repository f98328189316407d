import type { SeqMsgRequest } from "nats";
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
      yield { seq, at: message.time.toISOString(), subject: message.subject, data: message.data };
    } catch (error) {
      if (isApiError(error, "noMessage")) return;
      throw error;
    }
  }
}

export function parseJson(data: Uint8Array): unknown {
  return JSON.parse(new TextDecoder().decode(data));
}
