import * as z from "zod";
import { Refusal } from "../../schemas/failure.ts";
import { Member } from "../../schemas/member.ts";
import { MemoryEntry } from "../../schemas/memory.ts";
import { RunState } from "../../schemas/run-state.ts";
import { Spend } from "../../schemas/spend.ts";
import { Blobs } from "./blobs.ts";
import { Channels } from "./channels.ts";
import { Connection } from "./connection.ts";
import { Events } from "./events.ts";
import { Journal } from "./journal.ts";
import { BUCKETS, ensureLayout } from "./layout.ts";
import { Members } from "./members.ts";
import { Memory } from "./memory.ts";
import { Orders } from "./orders.ts";
import { Table } from "./table.ts";

/** Everything that Waggle keeps in NATS. */
export interface Bus {
  runs: Table<RunState>;
  spend: Table<Spend>;
  /** Results that could be worked out again, by a digest of what they depend on. */
  memos: Table<unknown>;
  blobs: Blobs;
  events: Events;
  orders: Orders;
  channels: Channels;
  memory: Memory;
  journal(run: string, agent: string): Journal;
  /** Stores a run's state, unless a later one is there. */
  saveRun(state: RunState): Promise<void>;
  close(): Promise<void>;
}

/** `patienceMs` is how long any one operation waits for a server that has gone away. */
export async function connectBus(url: string, patienceMs: number): Promise<Bus> {
  const connection = await Connection.open(url, patienceMs);
  const close = (): Promise<void> => connection.nats.close();
  await connection
    .patiently(() => ensureLayout(connection))
    .catch(async (error) => {
      await close();
      throw error;
    });
  const runs = await Table.open(connection, BUCKETS.runs, parseRun);
  const blobs = new Blobs(connection);
  const members = new Members(await Table.open(connection, BUCKETS.members, (value) => Member.parse(value)));
  return {
    runs,
    spend: await Table.open(connection, BUCKETS.spend, (value) => Spend.parse(value)),
    memos: await Table.open(connection, BUCKETS.memos, (value) => value),
    blobs,
    events: new Events(connection),
    orders: new Orders(connection),
    channels: new Channels(connection, blobs, members),
    memory: new Memory(await Table.open(connection, BUCKETS.memory, (value) => MemoryEntry.parse(value))),
    journal: (run, agent) => new Journal(connection, blobs, run, agent),
    async saveRun(state) {
      await runs.update(state.id, (stored) => (stored && stored.step >= state.step ? stored : state));
    },
    close,
  };
}

function parseRun(value: unknown): RunState {
  const { id, format } = z.object({ id: z.string(), format: z.number() }).parse(value);
  if (format > 1) throw new Refusal(`The run ${id} was stored by a newer Waggle. Upgrade this one.`);
  return RunState.parse(value);
}
