import { randomUUID } from "node:crypto";
import { EventBody, type RunEvent } from "../../schemas/event.ts";
import type { Connection } from "./connection.ts";
import { STREAMS, subjects } from "./layout.ts";
import { packRecord, parseRecord, purge, readStream } from "./stream.ts";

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
    for await (const { seq, at, data } of readStream(this.connection, STREAMS.events, subjects.events(run), after)) {
      const body = EventBody.safeParse(parseRecord(data, `An event of ${run}`));
      if (body.success) yield { seq, at, run, ...body.data };
    }
  }

  async remove(run: string): Promise<void> {
    await purge(this.connection, STREAMS.events, subjects.events(run));
  }

  /** Calls `wake` when there may be something new to read. Returns the way to stop. */
  watch(run: string, wake: () => void): () => void {
    const subscription = this.connection.nats.subscribe(subjects.events(run), { callback: wake });
    return () => subscription.unsubscribe();
  }
}
