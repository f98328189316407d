import { AckPolicy, type ConsumerConfig, type ConsumerInfo, DeliverPolicy, nanos } from "nats";
import type { Connection } from "./connection.ts";
import { readStream, type Stored } from "./stream.ts";

const BATCH = 20_000;
const BATCH_WAIT_MS = 5000;
/** Up to this many are quicker to ask for one by one. */
const FEW = 30;

interface Range {
  after: number;
  last: number;
  isWanted(data: Uint8Array): boolean;
  batchSize?: number;
  /** Most messages then come without their data. */
  needsNoData?: boolean;
}

/** The messages on a subject after `after` and up to `last` that pass `isWanted`, read in batches. */
export async function* scanStream(
  connection: Connection,
  stream: string,
  subject: string,
  range: Range,
): AsyncGenerator<Stored> {
  const { after, last, isWanted } = range;
  let seq = after;
  while (last - seq > FEW) {
    const batch = await connection.patiently(() => readBatch(connection, stream, subject, { ...range, after: seq }));
    yield* batch.found.filter((message) => message.seq <= last);
    if (batch.isLast) return;
    seq = batch.seq;
  }
  if (seq >= last) return;
  for await (const message of readStream(connection, stream, subject, seq)) {
    if (message.seq > last) return;
    if (isWanted(message.data)) yield message;
  }
}

/** The place after which a subject's last `count` messages before `before` come. It is 0 if there are no others. */
export async function seqBeforeLast(
  connection: Connection,
  stream: string,
  subject: string,
  { count, before }: { count: number; before?: number },
): Promise<number> {
  const last = before === undefined ? await lastSeqOf(connection, stream) : before - 1;
  const seqs: number[] = [];
  for await (const { seq } of scanStream(connection, stream, subject, {
    after: 0,
    last,
    isWanted: () => true,
    needsNoData: true,
  }))
    seqs.push(seq);
  return seqs.at(-count - 1) ?? 0;
}

export async function lastSeqOf(connection: Connection, stream: string): Promise<number> {
  return (await connection.patiently(() => connection.manager.streams.info(stream))).state.last_seq;
}

/** The place in a stream after which every message is from `time` or later. */
export function seqBefore(connection: Connection, stream: string, time: Date): Promise<number> {
  const start = { deliver_policy: DeliverPolicy.StartTime, opt_start_time: time.toISOString() };
  return connection.patiently(() =>
    withConsumer(connection, stream, start, async ({ delivered }) => delivered.stream_seq),
  );
}

/** Each batch has a consumer of its own, so one that is cut short is simply followed by the next. */
function readBatch(
  connection: Connection,
  stream: string,
  subject: string,
  { after, isWanted, batchSize = BATCH, needsNoData }: Range,
): Promise<{ found: Stored[]; seq: number; isLast: boolean }> {
  const start = { deliver_policy: DeliverPolicy.StartSequence, opt_start_seq: after + 1, filter_subject: subject };
  return withConsumer(connection, stream, { ...start, headers_only: needsNoData }, async (info) => {
    const found: Stored[] = [];
    let [seq, count] = [after, 0];
    if (info.num_pending === 0) return { found, seq, isLast: true };
    const consumer = connection.streams.consumers.getPullConsumerFor(info);
    const wanted = { max_messages: Math.min(batchSize, info.num_pending), expires: BATCH_WAIT_MS };
    for await (const message of await consumer.fetch(wanted)) {
      const { deliverySequence, streamSequence, timestampNanos } = message.info;
      // What was sent while the connection was down never comes.
      if (deliverySequence !== count + 1) break;
      [seq, count] = [streamSequence, deliverySequence];
      if (!isWanted(message.data)) continue;
      found.push({
        seq,
        at: new Date(timestampNanos / 1e6).toISOString(),
        subject: message.subject,
        data: message.data,
      });
    }
    return { found, seq, isLast: count === info.num_pending };
  });
}

async function withConsumer<T>(
  { manager }: Connection,
  stream: string,
  start: Partial<ConsumerConfig>,
  use: (info: ConsumerInfo) => Promise<T>,
): Promise<T> {
  const passing = { ack_policy: AckPolicy.None, mem_storage: true, num_replicas: 1, inactive_threshold: nanos(30_000) };
  const info = await manager.consumers.add(stream, { ...passing, ...start });
  try {
    return await use(info);
  } finally {
    await manager.consumers.delete(stream, info.name).catch(() => {});
  }
}
