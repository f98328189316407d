import type { KV } from "nats";
import { type Connection, isApiError } from "./connection.ts";
import { listSubjects, parseJson, readStream } from "./stream.ts";

/** JSON values by key. */
export class Table<T> {
  private constructor(
    private readonly connection: Connection,
    private readonly bucket: string,
    private readonly store: KV,
    private readonly parse: (value: unknown) => T,
  ) {}

  static async open<T>(connection: Connection, bucket: string, parse: (value: unknown) => T): Promise<Table<T>> {
    return new Table(connection, bucket, await connection.streams.views.kv(bucket, { bindOnly: true }), parse);
  }

  async get(key: string): Promise<T | undefined> {
    return (await this.#read(key)).value;
  }

  async put(key: string, value: T): Promise<void> {
    await this.connection.patiently(() => this.store.put(key, JSON.stringify(value)));
  }

  /** `change` is called again if someone else wrote first. Returning the same value writes nothing. */
  async update(key: string, change: (current: T | undefined) => T): Promise<T> {
    for (;;) {
      const { value, previousSeq } = await this.#read(key);
      const next = change(value);
      if (next === value) return next;
      try {
        await this.connection.patiently(() => this.store.put(key, JSON.stringify(next), { previousSeq }));
        return next;
      } catch (error) {
        if (!isApiError(error, "conflict")) throw error;
      }
    }
  }

  /** Leaves no marker, which every later `values` would have to read. Returns whether the key was there. */
  async delete(key: string): Promise<boolean> {
    const { streams } = this.connection.manager;
    const filter = this.#subject(key);
    return (await this.connection.patiently(() => streams.purge(this.#stream, { filter }))).purged > 0;
  }

  async count(keys: string): Promise<number> {
    return (await listSubjects(this.connection, this.#stream, this.#subject(keys))).length;
  }

  /** `keys` may have NATS's wildcards. */
  async values(keys = ">"): Promise<T[]> {
    const latest = new Map<string, Uint8Array>();
    for await (const { subject, data } of readStream(this.connection, this.#stream, this.#subject(keys))) {
      latest.set(subject, data);
    }
    return [...latest.values()].filter((data) => data.length).map((data) => this.parse(parseJson(data)));
  }

  get #stream(): string {
    return `KV_${this.bucket}`;
  }

  #subject(key: string): string {
    return `$KV.${this.bucket}.${key}`;
  }

  async #read(key: string): Promise<{ value?: T; previousSeq: number }> {
    const entry = await this.connection.patiently(() => this.store.get(key));
    const value = entry?.operation === "PUT" ? this.parse(parseJson(entry.value)) : undefined;
    return { value, previousSeq: entry?.revision ?? 0 };
  }
}
