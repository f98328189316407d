import { randomUUID } from "node:crypto";
import { Lost, Refusal } from "../../schemas/failure.ts";
import { type ChannelSummary, type Draft, isName, type Message, Published } from "../../schemas/message.ts";
import { digest } from "../system/files.ts";
import type { Blobs } from "./blobs.ts";
import { type Connection, isApiError } from "./connection.ts";
import { nameOf, STREAMS, subjects, tokenOf } from "./layout.ts";
import type { Members } from "./members.ts";
import { seqBeforeLast } from "./scan.ts";
import { listSubjects, packRecord, parseRecord, purge, readLast, readStream, type Stored } from "./stream.ts";

const INLINE_BYTES = 512 * 1024;
const BLOB_FOLDER = "_channels";
const BLOB_NAME = new RegExp(`^${BLOB_FOLDER}/json/[0-9a-f]{64}$`);

/** Ordered messages. Names and drafts are trusted: `assertName` and `assertDraft` are for the edge. */
export class Channels {
  constructor(
    private readonly connection: Connection,
    private readonly blobs: Blobs,
    readonly members: Members,
  ) {}

  /**
   * A channel stores one message for each `key`. Each key has a subject that takes a single message, because NATS's own
   * deduplication forgets after minutes.
   */
  async post(channel: string, draft: Draft, key: string): Promise<void> {
    const [subject, json] = [subjectOf(channel, key), await this.#pack(draft)];
    try {
      const options = { expect: { lastSubjectSequence: 0 } };
      await this.connection.patiently(() => this.connection.streams.publish(subject, json, options));
    } catch (error) {
      if (!isApiError(error, "conflict")) throw error;
    }
  }

  /** As `post`, and returns the message that is stored for the key. */
  async send(channel: string, draft: Draft, key: string = randomUUID()): Promise<Message> {
    await this.post(channel, draft, key);
    const stored = await readLast(this.connection, STREAMS.channels, subjectOf(channel, key));
    if (!stored) return this.send(channel, draft, key);
    const message = await this.#unpack(channel, stored);
    if (!message) throw new Refusal(`What ${channel} has under this id is no message. Send it with another.`);
    return message;
  }

  /** Any NATS client may publish here, so it leaves out what is no message, or one that only a newer Waggle knows. */
  async *read(channel: string, after = 0): AsyncGenerator<Message> {
    for await (const stored of readStream(this.connection, STREAMS.channels, everyMessageOf(channel), after)) {
      const message = await this.#unpack(channel, stored);
      if (message) yield message;
    }
  }

  /** Calls `wake` when there may be something new to read. Returns the way to stop. */
  watch(channel: string, wake: () => void): () => void {
    return this.connection.overhear(everyMessageOf(channel), wake);
  }

  seqBeforeLast(channel: string, count: number, before?: number): Promise<number> {
    return seqBeforeLast(this.connection, STREAMS.channels, everyMessageOf(channel), { count, before });
  }

  /** The channels that have a message or a current member, by name. */
  async list(): Promise<ChannelSummary[]> {
    const found = new Map<string, ChannelSummary>();
    const count = (name: string, what: "messages" | "members"): void => {
      const summary = found.get(name) ?? { name, messages: 0, members: 0 };
      summary[what]++;
      found.set(name, summary);
    };
    const stored = await listSubjects(this.connection, STREAMS.channels, subjects.message("*", "*"));
    for (const token of stored.map((subject) => subject.split(".").at(-2) ?? "")) {
      const name = nameOf(token);
      if (isName(name) && tokenOf(name) === token) count(name, "messages");
    }
    for (const { channel } of await this.members.list()) count(channel, "members");
    return [...found.values()].sort((a, b) => a.name.localeCompare(b.name));
  }

  async remove(channel: string): Promise<void> {
    await purge(this.connection, STREAMS.channels, everyMessageOf(channel));
    await this.members.remove(channel);
  }

  /** Escapes can make a body six times longer in JSON, and so too long for one NATS message. */
  async #pack({ from, to = null, type = "info", body, data = null }: Draft): Promise<string> {
    const record = { from, to, type, body, data };
    const json = packRecord(record);
    if (Buffer.byteLength(json) <= INLINE_BYTES) return json;
    return packRecord({ blob: await this.blobs.putJson(BLOB_FOLDER, record) });
  }

  async #unpack(channel: string, { seq, at, data }: Stored): Promise<Message | undefined> {
    const record = recordIn(data);
    const blob = typeof record?.blob === "string" && BLOB_NAME.test(record.blob) && record.blob;
    const published = Published.safeParse(blob ? recordIn(await this.blobs.get(blob).catch(unlessLost)) : record);
    return published.success ? { seq, at, channel, ...published.data } : undefined;
  }
}

function recordIn(data: Uint8Array | undefined): { blob?: unknown } | undefined {
  try {
    return data && (parseRecord(data, "A message") as object);
  } catch {
    return undefined;
  }
}

function unlessLost(error: unknown): undefined {
  if (!(error instanceof Lost)) throw error;
}

function everyMessageOf(channel: string): string {
  return subjects.message(tokenOf(channel), "*");
}

function subjectOf(channel: string, key: string): string {
  return subjects.message(tokenOf(channel), digest(key));
}
