import type { KV } from "nats";
import { type Connection, isApiError } from "./connection.ts";
import { scanStream } from "./scan.ts";
import { listSubjects, packRecord, parseRecord, purge, readStream, type Stored } from "./stream.ts";

/** How many are read at once where each may have many kilobytes. */
const LARGE_RECORDS = 500;
const FIRST_SPAN = 30;

/** Records by key. */
export class Table<T extends object> {
  private constructor(
    private readonly connection: Connection,
    private readonly bucket: string,
    private readonly store: KV,
    private readonly parse: (value: unknown) => T,
    private readonly isOpenToOthers: boolean,
  ) {}

  /** In a table that is open to other programs, a record that cannot be read is as good as absent. */
  static async open<T extends object>(
    connection: Connection,
    bucket: string,
    parse: (value: unknown) => T,
    { isOpenToOthers = false } = {},
  ): Promise<Table<T>> {
    const store = await connection.streams.views.kv(bucket, { bindOnly: true });
    return new Table(connection, bucket, store, parse, isOpenToOthers);
  }

  async get(key: string): Promise<T | undefined> {
    return (await this.#read(key)).value;
  }

  async put(key: string, value: T): Promise<void> {
    await this.connection.patiently(() => this.store.put(key, packRecord(value)));
  }

  /** `change` is called again if someone else wrote first. Returning the same value writes nothing. */
  async update(key: string, change: (current: T | undefined) => T): Promise<T> {
    for (;;) {
      const { value, previousSeq } = await this.#read(key);
      const next = change(value);
      if (next === value) return next;
      try {
        await this.connection.patiently(() => this.store.put(key, packRecord(next), { previousSeq }));
        return next;
      } catch (error) {
        if (!isApiError(error, "conflict")) throw error;
      }
    }
  }

  /** Leaves no marker, which every later `values` would have to read. Returns whether the key was there. */
  async delete(key: string): Promise<boolean> {
    return (await purge(this.connection, this.#stream, this.#subject(key))) > 0;
  }

  /** Deletes a record that meets the condition, unless it changes meanwhile. Returns whether the key is gone. */
  async deleteIf(key: string, condition: (value: T) => boolean): Promise<boolean> {
    const { value, previousSeq } = await this.#read(key);
    if (value && condition(value)) await purge(this.connection, this.#stream, this.#subject(key), previousSeq);
    return !(await this.get(key));
  }

  async deleteOlder(than: Date, keys = ">"): Promise<void> {
    let lastSeq = 0;
    for await (const { seq, at } of readStream(this.connection, this.#stream, this.#subject(keys))) {
      if (Date.parse(at) >= than.getTime()) break;
      lastSeq = seq;
    }
    if (lastSeq) await purge(this.connection, this.#stream, this.#subject(keys), lastSeq);
  }

  /** Hands on each record that is written while the connection is up. */
  overhear(take: (value: T) => void): void {
    this.connection.nats.subscribe(this.#subject(">"), {
      callback: (error, { subject, data }) =>
        void (
          error ||
          Promise.resolve()
            .then(() => this.#parse(subject, data).map(take))
            .catch(() => {})
        ),
    });
  }

  async count(keys: string): Promise<number> {
    return (await this.keys(keys)).length;
  }

  async keys(keys = ">"): Promise<string[]> {
    const subjects = await listSubjects(this.connection, this.#stream, this.#subject(keys));
    return subjects.map((subject) => subject.slice(this.#subject("").length));
  }

  /** Every write has a revision, and they rise. */
  async extent(): Promise<{ revision: number; size: number }> {
    const { state } = await this.connection.patiently(() => this.connection.manager.streams.info(this.#stream));
    return { revision: state.last_seq, size: state.messages };
  }

  /** The records that were last written after one revision and up to another. */
  async *written(after: number, last: number): AsyncGenerator<T> {
    const range = { after, last, isWanted: (data: Uint8Array) => data.length > 0, batchSize: LARGE_RECORDS };
    for await (const { subject, data } of scanStream(this.connection, this.#stream, this.#subject(">"), range))
      yield* this.#parse(subject, data);
  }

  /** It reads ever more at a time, so that a reader who stops early pays little. `at` is when a record was written. */
  async *lastWrittenFirst(): AsyncGenerator<{ at: number; value: T }> {
    const [stream, subject] = [this.#stream, this.#subject(">")];
    let newest = (await this.extent()).revision;
    for (let [last, span] = [newest, FIRST_SPAN]; last > 0; last -= span, span *= 4) {
      const found: Stored[] = [];
      const range = { after: Math.max(last - span, 0), last, isWanted: () => true, batchSize: LARGE_RECORDS };
      for await (const stored of scanStream(this.connection, stream, subject, range)) found.push(stored);
      // One that is written again meanwhile has left its place.
      for await (const stored of readStream(this.connection, stream, subject, newest)) found.push(stored);
      newest = Math.max(newest, found.at(-1)?.seq ?? 0);
      for (const { at, subject, data } of found.reverse().filter(({ data }) => data.length))
        yield* this.#parse(subject, data).map((value) => ({ at: Date.parse(at), value }));
    }
  }

  /** `keys` may have NATS's wildcards. */
  async values(keys = ">"): Promise<T[]> {
    const latest = new Map<string, Uint8Array>();
    for await (const { subject, data } of readStream(this.connection, this.#stream, this.#subject(keys))) {
      latest.set(subject, data);
    }
    return [...latest].filter(([, data]) => data.length).flatMap(([subject, data]) => this.#parse(subject, data));
  }

  get #stream(): string {
    return `KV_${this.bucket}`;
  }

  #subject(key: string): string {
    return `$KV.${this.bucket}.${key}`;
  }

  #parse(subject: string, data: Uint8Array): T[] {
    try {
      return [this.parse(parseRecord(data, `The record ${subject.replace("$KV.", "")}`))];
    } catch (error) {
      if (this.isOpenToOthers) return [];
      throw error;
    }
  }

  async #read(key: string): Promise<{ value?: T; previousSeq: number }> {
    const entry = await this.connection.patiently(() => this.store.get(key));
    const [value] = entry?.operation === "PUT" ? this.#parse(this.#subject(key), entry.value) : [];
    return { value, previousSeq: entry?.revision ?? 0 };
  }
}
