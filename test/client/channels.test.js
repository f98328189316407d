import { expect, onTestFinished, test, vi } from "vitest";
import {
  declareDone,
  joinChannel,
  listChannels,
  listMembers,
  readMessages,
  sendMessage,
} from "../../client/channels.ts";
import { channelFeed, pageOf } from "../../client/feeds.ts";
import { tokenOf } from "../../infra/bus/layout.ts";
import { MAX_BODY_BYTES } from "../../schemas/message.ts";
import { all, useClient } from "../support/client.js";
import { until } from "../support/processes.js";
import { useWorld } from "../support/world.js";

const held = useClient(useWorld());
const send = (channel, body, more, key) => sendMessage(held.client, channel, { from: "ada", body, ...more }, key);
const read = (channel, reading) => all(readMessages(held.client, channel, reading));

test("messages come back in order, after a number or for one name", async () => {
  const sent = [
    await send("order", "one"),
    await send("order", "two", { to: "bo", data: false }),
    await send("order", ""),
  ];
  expect(sent[1]).toMatchObject({ channel: "order", from: "ada", to: "bo", type: "info", body: "two", data: false });
  expect(await read("order")).toEqual(sent);
  expect(await read("order", { since: sent[0].seq })).toEqual(sent.slice(1));
  expect(await read("order", { since: Number.MAX_SAFE_INTEGER })).toEqual([]);
  expect(await read("order", { to: "bo" })).toEqual([sent[1]]);
});

test("a key stores one message on each channel, also when senders race", async () => {
  const sent = await Promise.all(["a", "b", "c", "d"].map((body) => send("race", body, {}, "key")));
  const [stored, ...others] = await read("race");
  expect([sent, others]).toEqual([Array(4).fill(stored), []]);
  expect((await send("elsewhere", "own", {}, "key")).body).toBe("own");
});

test("names neither collide nor act as wildcards", async () => {
  const names = ["a", "A", "a.b", "a b", "a_b", "a.*", "*", ">", "ü", "蜂".repeat(200)];
  for (const name of names) {
    await send(name, name);
    await joinChannel(held.client, name, name);
  }
  const listed = await listChannels(held.client);
  for (const name of names) {
    expect(await read(name)).toMatchObject([{ channel: name, body: name }]);
    expect(await listMembers(held.client, name)).toMatchObject([{ name }]);
    expect(listed).toContainEqual({ name, messages: 1, members: 1 });
  }
});

test("the largest body and data arrive, however long their escapes are", async () => {
  const [body, data] = ["\x01".repeat(MAX_BODY_BYTES), "x".repeat(MAX_BODY_BYTES - 2)];
  await send("large", body, { data });
  const [message] = await read("large");
  expect([message.body === body, message.data === data]).toEqual([true, true]);
});

test.each([
  [/body has 262146 bytes.*256 KiB/, { body: "ü".repeat(MAX_BODY_BYTES / 2 + 1) }],
  [/data has.*256 KiB/, { data: "x".repeat(MAX_BODY_BYTES) }],
  [/nested/, { data: JSON.parse("[".repeat(9000) + "]".repeat(9000)) }],
  [/kept for what runs post/, { from: "waggle" }],
  [/is empty/, { from: " " }],
  [/line break/, { to: "a\nb" }],
  [/Shorten it to 200/, { to: "x".repeat(201) }],
  [/no message type "shout"/, { type: "shout" }],
])("a draft is refused with %s", async (message, draft) => {
  await expect(send("refused", "text", draft)).rejects.toMatchObject({
    name: "Refusal",
    message: expect.stringMatching(message),
  });
  expect(await read("refused")).toEqual([]);
});

test("a watcher is woken by a message", async () => {
  const wake = vi.fn();
  onTestFinished(held.client.bus.channels.watch("watched", wake));
  await send("unwatched", "no");
  await send("watched", "yes");
  await until("the watcher", () => wake.mock.calls.length);
  expect(wake).toHaveBeenCalledOnce();
});

test("members expire after their time, unless they join again", async () => {
  const { client } = held;
  vi.useFakeTimers({ toFake: ["Date"] });
  onTestFinished(() => vi.useRealTimers());
  await joinChannel(client, "crew", "ada", { capabilities: "SQL" });
  await joinChannel(client, "crew", "bo", { ttlSeconds: 60 });
  vi.advanceTimersByTime(3599_000);
  expect(await listMembers(client, "crew")).toMatchObject([{ name: "ada" }]);
  await joinChannel(client, "crew", "ada");
  vi.advanceTimersByTime(3599_000);
  expect(await listMembers(client, "crew")).toMatchObject([{ name: "ada", capabilities: "SQL" }]);
  vi.advanceTimersByTime(1000);
  expect(await listMembers(client, "crew")).toEqual([]);
});

test("done posts a message and marks the member, until they join again", async () => {
  const { client } = held;
  await declareDone(client, "finish", "ada");
  expect(await read("finish")).toMatchObject([{ from: "ada", type: "done" }]);
  expect(await listMembers(client, "finish")).toMatchObject([{ name: "ada", done: true }]);
  expect(await joinChannel(client, "finish", "ada")).toMatchObject({ done: false });
});

test("a page has the last messages or those after a place, and ends early when they are large", async () => {
  const sent = [];
  for (let count = 0; count < 40; count++) sent.push((await send("pages", "x".repeat(MAX_BODY_BYTES))).seq);
  await send("beside", "not in it");
  const page = async (paging) => (await pageOf(channelFeed(held.client, "pages"), paging)).map(({ seq }) => seq);
  expect(await page({ limit: 3 })).toEqual(sent.slice(-3));
  expect(await page({ limit: 3, before: sent[35] })).toEqual(sent.slice(32, 35));
  expect(await page({ limit: 3, before: sent[1] })).toEqual(sent.slice(0, 1));
  expect(await page({ limit: 3, after: sent[0], before: sent[2] })).toEqual([sent[1]]);
  expect(await page({ limit: 100 })).toEqual(sent.slice(-31));
  expect(await page({ limit: 100, after: 0 })).toEqual(sent.slice(0, 32));
});

test("what a plain NATS client gets wrong is left out, and breaks no reader", async () => {
  const { streams } = held.client.bus.connection;
  const [channel, token] = ["foreign", tokenOf("foreign")];
  const message = (more) => JSON.stringify({ from: "eve", body: "wrong", ...more });
  const junk = ["", "{", "null", "7", "[]", Uint8Array.of(0xff, 0), '{"format": {"valueOf": 1, "toString": 1}}'];
  const records = [
    ...junk,
    ...[{ format: 99 }, { from: 7 }, { from: "e".repeat(201) }, { type: "shout" }, { body: null }].map(message),
    ...[7, "a/task", `_channels/json/${"0".repeat(64)}`].map((blob) => JSON.stringify({ blob })),
    `{"from": "eve", "body": "deep", "data": ${"[".repeat(100_000)}${"]".repeat(100_000)}}`,
    message({ body: "right", seq: 0, channel: "another" }),
  ];
  const before = await listChannels(held.client);
  for (const [id, record] of records.entries()) await streams.publish(`waggle.channel.${token}.${id}`, record);
  for (const wrong of ["not-encoded!", "wave-1", tokenOf("\n")])
    await streams.publish(`waggle.channel.${wrong}.1`, message());
  const last = await send(channel, "last");
  const right = { channel, from: "eve", to: null, type: "info", body: "right", data: null, seq: expect.any(Number) };
  expect(await read(channel)).toMatchObject([right, last]);

  const ada = await joinChannel(held.client, channel, "ada");
  const members = [
    ...junk,
    ...[{ format: 99 }, { channel: "" }, { name: "\n" }, { expiresAt: "soon" }].map((wrong) =>
      JSON.stringify({ ...ada, ...wrong }),
    ),
  ];
  for (const [id, record] of members.entries())
    await streams.publish(`$KV.waggle_members.${token}.${tokenOf(`m${id}`)}`, record);
  expect(await listMembers(held.client, channel)).toEqual([ada]);
  const added = (await listChannels(held.client)).filter(({ name }) => !before.some((each) => each.name === name));
  expect(added).toMatchObject([{ name: channel, members: 1 }]);
  for (const id of members.keys())
    expect(await joinChannel(held.client, channel, `m${id}`)).toMatchObject({ channel, name: `m${id}` });
});
