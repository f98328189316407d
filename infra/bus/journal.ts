import { randomUUID } from "node:crypto";
import { JournalEntry } from "../../schemas/journal-entry.ts";
import type { Blobs } from "./blobs.ts";
import { type Connection, isApiError } from "./connection.ts";
import { STREAMS, subjects } from "./layout.ts";
import { parseJson, readStream } from "./stream.ts";

const INLINE_BYTES = 512 * 1024;

/** Another attempt at the same step has taken over, so this one must stop. */
export class Superseded extends Error {
  override readonly name = "Superseded";
}

/** One agent's journal. An append succeeds only if this object has seen every entry before it. */
export class Journal {
  readonly #subject: string;
  #lastSeq = 0;

  constructor(
    private readonly connection: Connection,
    private readonly blobs: Blobs,
    private readonly run: string,
    agent: string,
  ) {
    this.#subject = subjects.journal(run, agent);
  }

  /** The entries that this object has not seen yet. */
  async *read(): AsyncGenerator<JournalEntry> {
    for await (const { seq, data } of readStream(this.connection, STREAMS.journals, this.#subject, this.#lastSeq)) {
      const value = parseJson(data) as { blob?: string };
      this.#lastSeq = seq;
      yield JournalEntry.parse(value.blob ? await this.blobs.getJson(value.blob) : value);
    }
  }

  async append(entry: JournalEntry): Promise<void> {
    let json = JSON.stringify(entry);
    if (Buffer.byteLength(json) > INLINE_BYTES)
      json = JSON.stringify({ blob: await this.blobs.putJson(this.run, entry) });
    const options = { msgID: randomUUID(), expect: { lastSubjectSequence: this.#lastSeq } };
    try {
      const { streams } = this.connection;
      this.#lastSeq = (await this.connection.patiently(() => streams.publish(this.#subject, json, options))).seq;
    } catch (error) {
      throw isApiError(error, "conflict") ? new Superseded(`Someone else has written to ${this.#subject}.`) : error;
    }
  }
}
