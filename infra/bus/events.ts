import { randomUUID } from "node:crypto";
import { EventBody, type RunEvent } from "../../schemas/event.ts";
import type { Connection } from "./connection.ts";
import { STREAMS, subjects } from "./layout.ts";
import { lastSeqOf, scanStream, seqBefore, seqBeforeLast } from "./scan.ts";
import { listSubjects, packRecord, parseRecord, purge, readStream, type Stored } from "./stream.ts";

/** Stands for every run and every daemon. */
export const EVERYONE = "*";

const LEADING_TYPE = /^\{"format":\d+,"type":"([\w-]+)"/;

/** By default: all the events that are stored now, whoever's they are. */
interface Range {
  run?: string;
  after?: number;
  last?: number;
  types?: string[];
}

export class Events {
  constructor(private readonly connection: Connection) {}

  /** Events with the same `key` are stored once. */
  async emit(run: string, body: EventBody, key: string = randomUUID()): Promise<void> {
    const { streams } = this.connection;
    const options = { msgID: `${run}/${key}` };
    await this.connection.patiently(() => streams.publish(subjects.events(run), packRecord(body), options));
  }

  /** Leaves out kinds of event that only a newer Waggle knows. */
  async *read(run: string, after = 0): AsyncGenerator<RunEvent> {
    for await (const stored of readStream(this.connection, STREAMS.events, subjects.events(run), after))
      yield* eventsIn(stored);
  }

  /** As `read`, for great numbers. Events of other `types` are passed over without being parsed. */
  async *scan({ run = EVERYONE, after = 0, last, types }: Range): AsyncGenerator<RunEvent> {
    const isOfType = (type: string | undefined): boolean => !types || !type || types.includes(type);
    const isWanted = ({ buffer, byteOffset, length }: Uint8Array): boolean =>
      isOfType(LEADING_TYPE.exec(Buffer.from(buffer, byteOffset, length).toString("latin1", 0, 48))?.[1]);
    const range = { after, last: last ?? (await this.lastSeq()), isWanted };
    for await (const stored of scanStream(this.connection, STREAMS.events, subjects.events(run), range))
      yield* eventsIn(stored).filter(({ type }) => isOfType(type));
  }

  /** All events are numbered in one sequence. */
  lastSeq(): Promise<number> {
    return lastSeqOf(this.connection, STREAMS.events);
  }

  seqBeforeLast(run: string, count: number, before?: number): Promise<number> {
    return seqBeforeLast(this.connection, STREAMS.events, subjects.events(run), { count, before });
  }

  seqBefore(time: Date): Promise<number> {
    return seqBefore(this.connection, STREAMS.events, time);
  }

  /** Deletes the events from before `than` of those whose id is picked. */
  async removeOlder(than: Date, isPicked: (id: string) => boolean): Promise<void> {
    const all = await listSubjects(this.connection, STREAMS.events, subjects.events(EVERYONE));
    const picked = all.filter((subject) => isPicked(ownerOf(subject)));
    const lastSeq = picked.length && (await this.seqBefore(than));
    if (lastSeq) for (const subject of picked) await purge(this.connection, STREAMS.events, subject, lastSeq);
  }

  async remove(run: string): Promise<void> {
    await purge(this.connection, STREAMS.events, subjects.events(run));
  }

  /** Calls `wake` when there may be something new to read. Returns the way to stop. */
  watch(run: string, wake: () => void): () => void {
    return this.connection.overhear(subjects.events(run), wake);
  }
}

function eventsIn({ seq, at, subject, data }: Stored): RunEvent[] {
  const run = ownerOf(subject);
  const body = EventBody.safeParse(parseRecord(data, `An event of ${run}`));
  return body.success ? [{ seq, at, run, ...body.data }] : [];
}

function ownerOf(subject: string): string {
  return subject.slice(subjects.events("").length);
}
