import * as z from "zod";
import { Feed } from "../../schemas/alerts.ts";
import { Claim } from "../../schemas/claim.ts";
import { Daemon } from "../../schemas/daemon.ts";
import { Incident } from "../../schemas/incident.ts";
import { Member } from "../../schemas/member.ts";
import { MemoryEntry } from "../../schemas/memory.ts";
import { Pace } from "../../schemas/pace.ts";
import { Target } from "../../schemas/release.ts";
import { RunHead } from "../../schemas/run-head.ts";
import { isLater, RunState } from "../../schemas/run-state.ts";
import { Spend } from "../../schemas/spend.ts";
import { WorkerEntry } from "../../schemas/worker.ts";
import { Blobs } from "./blobs.ts";
import { Channels } from "./channels.ts";
import { Claims } from "./claims.ts";
import { Connection } from "./connection.ts";
import { Daemons } from "./daemons.ts";
import { DailySpend } from "./daily-spend.ts";
import { Events } from "./events.ts";
import { Incidents } from "./incidents.ts";
import { Journal } from "./journal.ts";
import { BUCKETS, ensureLayout } from "./layout.ts";
import { Marks } from "./marks.ts";
import { Members } from "./members.ts";
import { Memory } from "./memory.ts";
import { Orders } from "./orders.ts";
import { Providers } from "./providers.ts";
import { Releases } from "./releases.ts";
import type { NatsSettings } from "./settings.ts";
import { Table } from "./table.ts";
import { Workers } from "./workers.ts";

const [Anything, Day, Mark] = [z.looseObject({}), z.object({ usd: z.number() }), z.object({ until: z.number() })];

/** Everything that Waggle keeps in NATS. */
export interface Bus {
  connection: Connection;
  runs: Table<RunState>;
  /** The same records, as far as is needed to find one. */
  runHeads: Table<RunHead>;
  spend: Table<Spend>;
  /** Results that could be worked out again, by a digest of what they depend on. */
  memos: Table<object>;
  blobs: Blobs;
  events: Events;
  orders: Orders;
  channels: Channels;
  memory: Memory;
  workers: Workers;
  providers: Providers;
  dailySpend: DailySpend;
  marks: Marks;
  /** How far each receiver of alerts has been served. */
  feeds: Table<Feed>;
  claims: Claims;
  daemons: Daemons;
  releases: Releases;
  incidents: Incidents;
  journal(run: string, agent: string): Journal;
  /** Stores a run's state, unless a later one is there. */
  saveRun(state: RunState): Promise<void>;
  close(): Promise<void>;
}

/** `patienceMs` is how long any one operation waits for a server that has gone away. */
export async function connectBus(settings: NatsSettings, patienceMs: number): Promise<Bus> {
  const connection = await Connection.open(settings, patienceMs);
  const close = (): Promise<void> => connection.nats.close();
  await connection
    .patiently(() => ensureLayout(connection))
    .catch(async (error) => {
      await close();
      throw error;
    });
  // Most commands read few tables, and need not wait for the schemas of the others to be built.
  const table = <T extends object>(bucket: string, schema: () => z.ZodType<T>): Promise<Table<T>> =>
    Table.open(connection, bucket, (value) => schema().parse(value));
  const runs = await table(BUCKETS.runs, () => RunState);
  const members = await Table.open(connection, BUCKETS.members, (value) => Member.parse(value), {
    isOpenToOthers: true,
  });
  const blobs = new Blobs(connection);
  return {
    connection,
    runs,
    runHeads: await table(BUCKETS.runs, () => RunHead),
    spend: await table(BUCKETS.spend, () => Spend),
    memos: await table(BUCKETS.memos, () => Anything),
    blobs,
    events: new Events(connection),
    orders: new Orders(connection),
    channels: new Channels(connection, blobs, new Members(members)),
    memory: new Memory(await table(BUCKETS.memory, () => MemoryEntry)),
    workers: new Workers(connection, await table(BUCKETS.workers, () => WorkerEntry)),
    providers: new Providers(await table(BUCKETS.fleet, () => Pace)),
    dailySpend: new DailySpend(await table(BUCKETS.fleet, () => Day)),
    marks: new Marks(await table(BUCKETS.fleet, () => Mark)),
    feeds: await table(BUCKETS.fleet, () => Feed),
    claims: new Claims(await table(BUCKETS.tracking, () => Claim), runs),
    daemons: new Daemons(await table(BUCKETS.tracking, () => Daemon)),
    releases: new Releases(await table(BUCKETS.tracking, () => Target)),
    incidents: new Incidents(await table(BUCKETS.tracking, () => Incident)),
    journal: (run, agent) => new Journal(connection, blobs, run, agent),
    async saveRun(state) {
      await runs.update(state.id, (stored) => (!stored || isLater(state, stored) ? state : stored));
    },
    close,
  };
}
