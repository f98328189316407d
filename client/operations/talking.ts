import * as z from "zod";
import { Member } from "../../schemas/member.ts";
import { ChannelSummary, Message, MessageType } from "../../schemas/message.ts";
import { PERSON } from "../../schemas/names.ts";
import * as channels from "../channels.ts";
import { awaitPage, channelFeed, pageOf } from "../feeds.ts";
import { MOST_WAIT_SECONDS, operation, paging, within } from "./operation.ts";

const channel = z.string().describe("Any name. A run's channel is named by the run's whole id.");
const name = z.string().describe("The name to act as.");

export const listChannels = operation({
  description: "List the channels that have a message or a member.",
  input: z.strictObject({}),
  output: z.array(ChannelSummary),
  perform: async (call) => channels.listChannels(await call.client()),
});

export const readChannel = operation({
  description: "Get a page of a channel's messages, oldest first. To wait for a reply, give `after` and `seconds`.",
  input: z.strictObject({
    channel,
    ...paging,
    seconds: z.number().min(0).max(MOST_WAIT_SECONDS).optional().describe("How long to wait, if there is none yet."),
  }),
  output: z.array(Message),
  async perform(call, { channel, seconds, ...paging }) {
    const client = await call.client();
    const feed = channelFeed(client, channel);
    return seconds ? awaitPage(client, feed, paging, within(seconds, call)) : pageOf(feed, paging);
  },
});

export const sendMessage = operation({
  description:
    "Send a message to a channel. On a run's channel, `abort` cancels the run and `reprioritize` moves it in the queue.",
  changes: "destroys",
  input: z.strictObject({
    channel,
    body: z.string(),
    from: name.default(PERSON),
    to: z.string().optional(),
    type: MessageType.optional(),
    data: z.unknown().optional().describe("Any JSON."),
    id: z.string().optional().describe("A channel stores one message for each id, so sending it again is safe."),
  }),
  output: Message,
  perform: async (call, { channel, id, ...draft }) => channels.sendMessage(await call.client(), channel, draft, id),
});

export const listMembers = operation({
  description: "List a channel's members.",
  input: z.strictObject({ channel }),
  output: z.array(Member),
  perform: async (call, { channel }) => channels.listMembers(await call.client(), channel),
});

export const joinChannel = operation({
  description: "Join a channel, or renew a membership. Reading and sending need none.",
  changes: "adds",
  input: z.strictObject({
    channel,
    name,
    capabilities: z.string().optional().describe("What this member can do, for others to read."),
    ttlSeconds: z.number().optional().describe("How long the membership lasts. Default: an hour."),
  }),
  output: Member,
  perform: async (call, { channel, name, ...joining }) =>
    channels.joinChannel(await call.client(), channel, name, joining),
});

export const declareDone = operation({
  description: "Tell a channel that a member is done.",
  changes: "adds",
  input: z.strictObject({ channel, name }),
  output: Message,
  perform: async (call, { channel, name }) => channels.declareDone(await call.client(), channel, name),
});
