import {
  declareDone,
  joinChannel,
  listChannels,
  listMembers,
  type Reading,
  readMessages,
  sendMessage,
} from "../../client/channels.ts";
import type { Member } from "../../schemas/member.ts";
import { MAX_BODY_BYTES, MAX_NAME_CHARS, type Message, type MessageType } from "../../schemas/message.ts";
import { oneLine } from "../../schemas/text.ts";
import { asTyped, readInput } from "../input.ts";
import { messageText } from "../output/message.ts";
import { painterFor, print, printJson, readerGone, say, table, utcSecond } from "../output/print.ts";
import { type JsonOption, withClient } from "../with-client.ts";

type Speaking = JsonOption & { as: string };
type SendOptions = Speaking & { to?: string; type: MessageType; data?: string; id?: string };

export function join(channel: string, options: Speaking & { capabilities?: string; ttl: number }): Promise<void> {
  return withClient(async (client) => {
    const { as, capabilities, ttl, json } = options;
    const member = await joinChannel(client, channel, as, { capabilities, ttlSeconds: ttl });
    if (json) printJson(member);
    else print(`${as} is on ${channel} until ${utcSecond(member.expiresAt)} UTC.`);
  });
}

export async function send(channel: string, argument: string, options: SendOptions): Promise<void> {
  const { as, to, type, data = "null", id } = options;
  const body = argument === "-" ? await readInput("body", MAX_BODY_BYTES) : asTyped(argument);
  const draft = { from: as, to, type, body, data: JSON.parse(data) };
  await withClient(async (client) => printSent(await sendMessage(client, channel, draft, id), options));
}

export function read(channel: string, options: JsonOption & Reading & { follow?: boolean }): Promise<void> {
  return withClient(async (client) => {
    const { since, to, json, follow } = options;
    const paint = painterFor(process.stdout);
    const gone = readerGone();
    for await (const message of readMessages(client, channel, { since, to, until: follow ? gone : undefined })) {
      if (gone.aborted) return;
      print(json ? JSON.stringify(message) : messageText(message, paint));
    }
  });
}

export function members(channel: string, { json }: JsonOption): Promise<void> {
  return withClient(async (client) => {
    const found = await listMembers(client, channel);
    if (json) printJson(found);
    else if (found.length)
      print(table([["MEMBER", "STATUS", "EXPIRES (UTC)", "CAPABILITIES"], ...found.map(rowOf)]).join("\n"));
    else say(`Nobody is on ${channel}. Join it with: waggle channel join NAME --as WHO`);
  });
}

export function done(channel: string, options: Speaking): Promise<void> {
  return withClient(async (client) => printSent(await declareDone(client, channel, options.as), options));
}

export function list({ json }: JsonOption): Promise<void> {
  return withClient(async (client) => {
    const channels = await listChannels(client);
    const rows = channels.map((each) => [oneLine(each.name, MAX_NAME_CHARS), `${each.messages}`, `${each.members}`]);
    if (json) printJson(channels);
    else if (rows.length) print(table([["CHANNEL", "MESSAGES", "MEMBERS"], ...rows]).join("\n"));
    else say('There are no channels yet. Start one with: waggle channel send NAME "TEXT" --as WHO');
  });
}

function printSent(message: Message, { json }: JsonOption): void {
  print(json ? JSON.stringify(message) : String(message.seq));
}

function rowOf({ name, done, expiresAt, capabilities }: Member): string[] {
  return [oneLine(name, MAX_NAME_CHARS), done ? "done" : "active", utcSecond(expiresAt), oneLine(capabilities, 80)];
}
