import { randomUUID } from "node:crypto";
import { Lost } from "../../schemas/failure.ts";
import { JournalEntry } from "../../schemas/journal-entry.ts";
import type { TranscriptEntry } from "../../schemas/views/streams.ts";
import type { Blobs } from "./blobs.ts";
import { type Connection, isApiError } from "./connection.ts";
import { STREAMS, subjects } from "./layout.ts";
import { seqBeforeLast } from "./scan.ts";
import { packRecord, parseRecord, purge, readLast, readStream, type Stored } from "./stream.ts";

const INLINE_BYTES = 512 * 1024;
const JUST_NOW_MS = 50;

/** Another attempt at the same step has taken over, so this one must stop. */
export class Superseded extends Error {
  override readonly name = "Superseded";
}

/** One agent's journal. An append succeeds only if this object has seen every entry before it. */
export class Journal {
  readonly #subject: string;
  #lastSeq = 0;
  #isAppending = false;
  #appendedAt = Number.NEGATIVE_INFINITY;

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
      const entry = await this.#unpack(data);
      this.#lastSeq = seq;
      yield entry;
    }
  }

  /** For readers: the entries after a place, with their own. */
  async *after(place: number): AsyncGenerator<TranscriptEntry> {
    for await (const { seq, at, data } of readStream(this.connection, STREAMS.journals, this.#subject, place))
      yield { seq, at, ...(await this.#unpack(data)) };
  }

  seqBeforeLast(count: number, before?: number): Promise<number> {
    return seqBeforeLast(this.connection, STREAMS.journals, this.#subject, { count, before });
  }

  /** Calls `wake` when there may be something new to read. Returns the way to stop. */
  watch(wake: () => void): () => void {
    return this.connection.overhear(this.#subject, wake);
  }

  async append(entry: JournalEntry): Promise<void> {
    const began = Date.now();
    this.#isAppending = true;
    try {
      await this.#append(entry);
      this.#appendedAt = began;
    } finally {
      this.#isAppending = false;
    }
  }

  async #append(entry: JournalEntry): Promise<void> {
    const id = randomUUID();
    let json = packRecord({ id, ...entry });
    if (Buffer.byteLength(json) > INLINE_BYTES)
      json = packRecord({ id, blob: await this.blobs.putJson(this.run, entry) });
    const options = { msgID: id, expect: { lastSubjectSequence: this.#lastSeq } };
    try {
      const { streams } = this.connection;
      this.#lastSeq = (await this.connection.patiently(() => streams.publish(this.#subject, json, options))).seq;
    } catch (error) {
      if (!isApiError(error, "conflict")) throw error;
      // A try whose acknowledgement was lost may be what is in the way.
      const last = await this.#last();
      if (!last || Buffer.from(last.data).toString() !== json) throw this.#superseded();
      this.#lastSeq = last.seq;
    }
  }

  /** Throws `Superseded` unless the journal ends where this object left it. An append under way will tell by itself, and one just made has. */
  async confirm(): Promise<void> {
    if (Math.abs(Date.now() - this.#appendedAt) < JUST_NOW_MS) return;
    const before = this.#lastSeq;
    const last = (await this.#last())?.seq ?? 0;
    if (last !== before && this.#lastSeq === before && !this.#isAppending) throw this.#superseded();
  }

  /** Ends the journal before the first entry that needs something lost, which `assertWhole` tells by throwing `Lost`. */
  async cutAtLoss(assertWhole: (entry: JournalEntry) => Promise<void>): Promise<void> {
    const { connection } = this;
    const tail: number[] = [];
    for await (const { seq, data } of readStream(connection, STREAMS.journals, this.#subject)) {
      try {
        if (tail.length) tail.push(seq);
        else await assertWhole(await this.#unpack(data));
      } catch (error) {
        if (!(error instanceof Lost)) throw error;
        tail.push(seq);
      }
    }
    // From the end, so that whatever a crash leaves is still a beginning of the journal.
    for (const seq of tail.reverse()) await connection.manager.streams.deleteMessage(STREAMS.journals, seq, false);
  }

  async #unpack(data: Uint8Array): Promise<JournalEntry> {
    const value = parseRecord(data, `A journal of ${this.run}`) as { blob?: string };
    return JournalEntry.parse(value.blob ? await this.blobs.getJson(value.blob) : value);
  }

  #last(): Promise<Stored | undefined> {
    return readLast(this.connection, STREAMS.journals, this.#subject);
  }

  #superseded(): Superseded {
    return new Superseded(`Someone else has written to ${this.#subject}.`);
  }
}

export async function removeJournals(connection: Connection, run: string): Promise<void> {
  await purge(connection, STREAMS.journals, subjects.journals(run));
}
