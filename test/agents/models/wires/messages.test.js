import { expect } from "vitest";
import { after, errorOf, READ, test, user } from "../fixtures.js";

const OK = { text: "Done." };

/** Puts one more block into a reply, just before it ends. */
function withBlock(block) {
  const index = 9;
  return (frames) =>
    frames.toSpliced(
      -2,
      0,
      { type: "content_block_start", index, content_block: block },
      { type: "content_block_stop", index },
    );
}

test("cache breakpoints sit on the system prompt and move with the conversation", async ({ connect }) => {
  const { ask, server } = await connect("messages", [{ calls: [READ, READ] }]);
  let messages = [user("Go.")];
  for (let turn = 0; turn < 4; turn++) messages = after(await ask({ messages }), messages);
  const { body } = server.requests[3];
  const marked = body.messages.flatMap((message) => message.content).filter((block) => block.cache_control);
  expect(body.system[0].cache_control).toEqual({ type: "ephemeral" });
  expect(marked.map((block) => block.tool_use_id)).toEqual(["call_1_1", "call_2_1"]);
});

test("a shared opening ends in a breakpoint of its own, in every request", async ({ connect }) => {
  const { ask, server } = await connect("messages", [{ calls: [READ] }]);
  let messages = [{ ...user("The diff. The role."), sharedChars: 9 }];
  for (let turn = 0; turn < 4; turn++) messages = after(await ask({ messages }), messages);
  expect(server.requests[3].body.messages[0].content).toEqual([
    { type: "text", text: "The diff.", cache_control: { type: "ephemeral" } },
    { type: "text", text: " The role." },
  ]);
});

test("the results of one reply share a user turn, and say which failed", async ({ connect }) => {
  const { ask, server } = await connect("messages", [{ calls: [READ, READ] }]);
  const messages = after(await ask());
  await ask({ messages: [...messages.with(-1, { ...messages.at(-1), isError: true }), user("Hurry.")] });
  expect(server.requests[1].body.messages.slice(2)).toMatchObject([
    { role: "user", content: [{ is_error: false }, { is_error: true }, { text: "Hurry." }] },
  ]);
});

test("unknown blocks and fields go back as they came", async ({ connect }) => {
  const block = { type: "redacted_thinking", data: "opaque", novel: { list: [1] } };
  const { ask, server } = await connect("messages", [{ calls: [READ], frames: withBlock(block) }]);
  await ask({ messages: after(await ask()) });
  expect(server.requests[1].body.messages[1].content.slice(1)).toEqual([
    { type: "tool_use", id: "call_0_0", name: "read", input: READ.args, caller: { type: "direct" } },
    block,
  ]);
});

test("a blank text block is not sent back", async ({ connect }) => {
  const { ask } = await connect("messages", [{ calls: [READ], frames: withBlock({ type: "text", text: "" }) }]);
  const reply = await ask();
  await ask({ messages: after(reply) });
  expect(reply.raw.map((block) => block.type)).toEqual(["thinking", "tool_use"]);
});

test("a call may come whole in its first event", async ({ connect }) => {
  const frames = withBlock({ type: "tool_use", id: "whole", name: "read", input: READ.args });
  const { ask } = await connect("messages", [{ frames }]);
  expect((await ask()).calls).toEqual([{ id: "whole", ...READ }]);
});

test("a stream without message_stop, or with a block left open, gives no reply", async ({ connect }) => {
  const { ask, retries } = await connect("messages", [
    { calls: [READ], usage: { input: 900, output: 9 }, frames: (frames) => frames.slice(0, -1) },
    { calls: [READ], frames: (frames) => frames.toSpliced(-4, 2) },
    OK,
  ]);
  expect(await ask()).toMatchObject({ ...OK, calls: [] });
  expect(retries).toMatchObject([
    { usage: { inputTokens: 900, outputTokens: 9 } },
    { cause: expect.stringContaining("broke off") },
  ]);
});

test("a paused turn is a reply that the conversation can go on from", async ({ connect }) => {
  const { ask } = await connect("messages", [{ text: "So far", stop: "pause_turn" }, OK]);
  const paused = await ask();
  expect(paused).toMatchObject({ text: "So far", truncated: false });
  expect(await ask({ messages: [...after(paused), user("Go on.")] })).toMatchObject(OK);
});

test("a window that fills truncates the reply, or overflows if nothing was said", async ({ connect }) => {
  const stop = "model_context_window_exceeded";
  const { ask } = await connect("messages", [{ text: "So far", stop }, { stop }]);
  expect(await ask()).toMatchObject({ text: "So far", truncated: true });
  expect(await errorOf(ask())).toMatchObject({ name: "ContextOverflow" });
});

test.for([
  [{}, 32_000],
  [{ contextTokens: 8000 }, 2000],
  [{ maxOutputTokens: 64_000 }, 64_000],
])("with %j the output limit is %d", async ([facts, limit], { connect }) => {
  const { ask, server } = await connect("messages", [OK], { config: { prices: { "anthropic/scripted": facts } } });
  await ask();
  expect(server.requests[0].body.max_tokens).toBe(limit);
});
