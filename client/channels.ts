import { MAX_TTL_SECONDS } from "../schemas/choices.ts";
import { Refusal } from "../schemas/failure.ts";
import { type Joining, MAX_CAPABILITIES_CHARS, type Member } from "../schemas/member.ts";
import { assertDraft, assertName, type ChannelSummary, type Draft, type Message } from "../schemas/message.ts";
import { RUN_ID, RUN_SENDER } from "../schemas/names.ts";
import type { Client } from "./client.ts";
import { assertChannel, channelFeed, tail } from "./feeds.ts";
import { followUp } from "./steer/guidance.ts";
import { cancelRun, reprioritizeRun } from "./steer/steering.ts";

export interface Reading {
  /** Only messages after this `seq`. */
  since?: number;
  /** Only messages addressed to this name. */
  to?: string;
  /** Goes on with new messages as they come, until this. */
  until?: AbortSignal;
}

/**
 * With a `key` that the channel has seen, nothing is stored and the first message is returned. On a run's channel,
 * `abort` and `reprioritize` are carried out.
 */
export async function sendMessage(client: Client, channel: string, draft: Draft, key?: string): Promise<Message> {
  assertSpeaker(channel, draft.from);
  assertDraft(draft);
  if (key !== undefined) assertName("message's id", key);
  const priority = draft.type === "reprioritize" ? priorityIn(draft) : undefined;
  const [message, run] = await Promise.all([
    client.bus.channels.send(channel, draft, key),
    RUN_ID.test(channel) && client.bus.runs.get(channel),
  ]);
  if (!run) return message;
  if (message.type === "abort") await cancelRun(client, run);
  if (message.type === "reprioritize" && priority) await reprioritizeRun(client, run, priority);
  await followUp(client, message);
  return message;
}

export async function* readMessages(
  client: Client,
  channel: string,
  { since = 0, to, until }: Reading = {},
): AsyncGenerator<Message> {
  const feed = channelFeed(client, channel);
  for await (const message of until ? tail(client, feed, since, until) : feed.after(since)) {
    if (to === undefined || message.to === to) yield message;
  }
}

export async function joinChannel(
  { bus }: Client,
  channel: string,
  name: string,
  joining: Joining = {},
): Promise<Member> {
  assertSpeaker(channel, name);
  const { capabilities = "", ttlSeconds } = joining;
  if (capabilities.length > MAX_CAPABILITIES_CHARS) {
    throw new Refusal(
      `The capabilities have ${capabilities.length} characters. Shorten them to ${MAX_CAPABILITIES_CHARS}.`,
    );
  }
  if (ttlSeconds !== undefined && !(ttlSeconds > 0 && ttlSeconds <= MAX_TTL_SECONDS)) {
    throw new Refusal(`A membership cannot last ${ttlSeconds} seconds. Choose from 1 to ${MAX_TTL_SECONDS}.`);
  }
  return bus.channels.members.join(channel, name, joining);
}

export async function listMembers({ bus }: Client, channel: string): Promise<Member[]> {
  assertChannel(channel);
  return bus.channels.members.list(channel);
}

/** The member is marked first, so that whoever the message wakes finds the mark. */
export async function declareDone({ bus }: Client, channel: string, name: string): Promise<Message> {
  assertSpeaker(channel, name);
  await bus.channels.members.markDone(channel, name);
  return bus.channels.send(channel, { from: name, type: "done", body: `${name} is done.` });
}

export function listChannels({ bus }: Client): Promise<ChannelSummary[]> {
  return bus.channels.list();
}

/** From 1, which is first, to 5: as `data.priority` gives it, or the body. With neither, the run goes to the front. */
function priorityIn({ body, data }: Draft): number {
  const given = (data as { priority?: unknown } | null | undefined)?.priority;
  const words = String(given ?? body).toLowerCase();
  const number = words.match(given === undefined ? /^\D*\b([1-5])\b\D*$/ : /^(-?[\d.]+)$/)?.[1];
  if (number === undefined)
    return /\b(low|lower|lowest|last|later|back|background)\b/.test(words) ? 5 : /\bnormal\b/.test(words) ? 3 : 1;
  if (!/^[1-5]$/.test(number))
    throw new Refusal(`There is no priority ${number}. Choose from 1, which is first, to 5.`);
  return Number(number);
}

function assertSpeaker(channel: string, name: string): void {
  assertChannel(channel);
  assertName("name to act as", name);
  if (name.trim().toLowerCase() === RUN_SENDER) {
    throw new Refusal(`The name "${RUN_SENDER}" is kept for what runs post. Choose another.`);
  }
}
