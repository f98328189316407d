import { SEND_MS, sendAlert } from "../../infra/http/send-alert.ts";
import { maskSecrets } from "../../infra/secrets/secrets.ts";
import { digest } from "../../infra/system/files.ts";
import { type Alert, alertsAfter, type Feed, WATCHED } from "../../schemas/alerts.ts";
import { DAY_MS } from "../../schemas/duration.ts";
import type { RunEvent } from "../../schemas/event.ts";
import { type Receiver, WebAddress } from "../../schemas/notification.ts";
import { clip } from "../../schemas/text.ts";
import type { WorkerParts } from "../step.ts";

export const MOST_TRIES = 10;
const FIRST_WAIT_MS = 2000;
const LEASE_MS = 30_000;
/** No request begins that might outlast the lease. */
const TURN_MS = LEASE_MS - SEND_MS - 5000;
/** A new receiver starts from when it was configured, if that was no longer ago than this. */
const NEW_FOR_MS = 60_000;
/** These two keep a feed within what NATS stores under one key. */
const OUTBOX_ALERTS = 10;
const FIELD_CHARS = 4000;

export type Post = Pick<WorkerParts, "bus" | "home" | "log" | "handOver">;

/** Takes one receiver its alerts, in order. Every worker has one for it, and they take turns by a lease. */
export class Courier {
  readonly #key: string;
  readonly #address: string | undefined;
  #isBusy = false;

  /** `name` stands for the receiver in the log, where its address must not. */
  constructor(
    private readonly post: Post,
    private readonly receiver: Receiver,
    private readonly name: string,
    private readonly configuredAt: number,
  ) {
    const { url, urlVariable = "" } = receiver;
    this.#key = `feed.${digest(url ?? urlVariable)}`;
    this.#address = WebAddress.safeParse(url ?? post.home.env[urlVariable]).data;
    if (!this.#address)
      post.log.warn(`This worker cannot send to ${name}. Set ${urlVariable} to an http(s) address, and restart it.`);
  }

  async serve(): Promise<void> {
    if (this.#isBusy) return;
    this.#isBusy = true;
    try {
      const { events, marks } = this.post.bus;
      const { outbox, dueAt, seq } = await this.#feed();
      const isDue = outbox.length ? dueAt <= Date.now() : seq !== (await events.lastSeq());
      const began = Date.now();
      if (!isDue || !this.#address || !(await marks.take(this.#key, LEASE_MS))) return;
      await this.#takeTurn(this.#address, began);
      if (Date.now() < began + LEASE_MS) await marks.set(this.#key, 0);
    } finally {
      this.#isBusy = false;
    }
  }

  async #feed(): Promise<Feed> {
    const { feeds, events } = this.post.bus;
    const stored = await feeds.get(this.#key);
    if (stored) return stored;
    const since = Math.min(Date.now(), Math.max(this.configuredAt, Date.now() - NEW_FOR_MS));
    const seq = await events.seqBefore(new Date(since));
    const fresh = { seq, recent: { runs: [], changes: [] }, outbox: [], failures: 0, dueAt: 0 };
    return feeds.update(this.#key, (feed) => feed ?? fresh);
  }

  /** The feed is stored after each step, so only a crash between a request and that sends an alert twice. */
  async #takeTurn(address: string, began: number): Promise<void> {
    const { bus, handOver } = this.post;
    let feed = await this.#feed();
    const last = await bus.events.lastSeq();
    while (Date.now() < began + TURN_MS && !handOver.aborted) {
      const [alert] = feed.outbox;
      if (alert ? feed.dueAt > Date.now() : feed.seq === last) return;
      feed = alert ? await this.#send(address, alert, feed) : await this.#collect(feed, last);
      // A worker that was frozen has lost its lease, and would put the feed back.
      if (Date.now() < began + LEASE_MS) await bus.feeds.put(this.#key, feed);
    }
  }

  /** What is over a day old is no news. If NATS has lost its newest events, the feed goes back to `last`. */
  async #collect(feed: Feed, last: number): Promise<Feed> {
    const { events, runs } = this.post.bus;
    const topics = this.receiver.events ?? [];
    const types = [...WATCHED, ...topics.map((topic) => topic.replace(/\..*/, ""))];
    const next: Feed = { ...feed, outbox: [] };
    for await (const event of events.scan({ after: feed.seq, last, types })) {
      if (Date.parse(event.at) < Date.now() - DAY_MS) continue;
      const pipeline = (event.type === "run" && (await runs.get(event.run))?.pipeline) || "";
      const { recent, alerts } = alertsAfter(next.recent, await fitToLeave(event), { pipeline, topics });
      next.recent = recent;
      if (next.outbox.push(...alerts) >= OUTBOX_ALERTS) return { ...next, seq: event.seq };
    }
    return { ...next, seq: last };
  }

  async #send(address: string, alert: Alert, feed: Feed): Promise<Feed> {
    const { home, log } = this.post;
    const problem = await sendAlert(this.receiver.kind, address, alert, home.env);
    const failures = feed.failures + 1;
    const isAgain = problem && failures < MOST_TRIES;
    if (problem)
      log.warn(`${this.name} did not take the alert ${alert.id} (${problem}). It is ${isAgain ? "kept" : "given up"}.`);
    if (isAgain) return { ...feed, failures, dueAt: Date.now() + FIRST_WAIT_MS * 2 ** feed.failures };
    return { ...feed, outbox: feed.outbox.slice(1), failures: 0, dueAt: 0 };
  }
}

/** Secrets are masked before a text is cut, as half of one would not be found. */
async function fitToLeave(event: RunEvent): Promise<RunEvent> {
  const fields = Object.entries(event).map(async ([name, value]) => {
    const isWords = typeof value === "string" && ["text", "title", "detail", "reason"].includes(name);
    return [name, isWords ? clip(await maskSecrets(value), FIELD_CHARS) : value];
  });
  return Object.fromEntries(await Promise.all(fields));
}
