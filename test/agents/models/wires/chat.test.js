import { expect } from "vitest";
import { chunk, DONE } from "../../../support/model-server/chat.js";
import { after, errorOf, modelFailure, READ, test } from "../fixtures.js";

const OK = { text: "Done." };

/** A reply that thinks as the server's own do, and then sends these frames. */
function streaming(...rest) {
  return { frames: (frames) => [...frames.slice(0, 4), ...rest] };
}

function piece(index, id, name, args, extras) {
  return chunk({ tool_calls: [{ index, id, function: { name, arguments: args }, ...extras }] });
}

test("arguments may be an object, and a call may be repeated whole at its end", async ({ connect }) => {
  const whole = piece(0, "a", "read", READ.args);
  const { ask } = await connect("chat", [streaming(whole, whole, chunk({}, "stop"), DONE)]);
  const reply = await ask();
  await ask({ messages: after(reply) });
  expect(reply.calls).toEqual([{ id: "a", ...READ }]);
});

test.for([
  ["stop", [chunk({}, "stop"), DONE]],
  ["only [DONE]", [DONE]],
  ["[DONE] and no blank line", ["data:[DONE]"]],
  ["only a finish reason", [chunk({}, "tool_calls")]],
])("calls count when the stream ends with %s", async ([, ending], { connect }) => {
  const json = JSON.stringify(READ.args);
  const pieces = [piece(undefined, undefined, "read", json), piece(undefined, undefined, "read", json)];
  const { ask } = await connect("chat", [streaming(...pieces, ...ending)]);
  const reply = await ask();
  await ask({ messages: after(reply) });
  expect(reply).toMatchObject({ calls: [READ, READ], usage: { unpricedCalls: 1 } });
});

test.for([
  ["[DONE] inside a call", streaming(piece(0, "a", "read", '{"pa'), DONE)],
  ["a whole call and no ending", streaming(piece(0, "a", "read", "{}"))],
  ["the finish reason error", streaming(chunk({ content: "Hal" }, "error"), DONE)],
  ["an error in a choice", streaming({ choices: [{ error: { code: 503, message: "Down" } }] }, DONE)],
  ["an error body with status 200", { status: 200, body: { error: { code: 429, message: "Busy upstream" } } }],
])("%s is tried again", async ([, mishap], { connect }) => {
  const { ask, retries } = await connect("chat", [mishap, OK]);
  expect(await ask()).toMatchObject({ ...OK, calls: [] });
  expect(retries).toHaveLength(1);
});

test.for([
  ["an error with status 200", { status: 200, body: { error: { code: 402, message: "Top up" } } }, /quota.*Top up/],
  ["a refusal", streaming(chunk({ refusal: "I will" }), chunk({ refusal: " not." }, "stop"), DONE), /I will not\./],
])("%s can end the run", async ([, answer, message], { connect }) => {
  const { ask } = await connect("chat", [answer]);
  expect(await errorOf(ask())).toMatchObject(modelFailure(message));
});

test("empty chunks are not progress", async ({ connect }) => {
  async function* frames() {
    for (;;) yield await new Promise((resolve) => setTimeout(resolve, 50, chunk({ role: "assistant", content: "" })));
  }
  const { ask, retries } = await connect("chat", [{ frames }, OK], { config: { modelSilence: 1 } });
  await ask();
  expect(retries[0].cause).toContain("went silent");
});

test("what a provider adds goes back to it", async ({ connect }) => {
  const extra_content = { google: { thought_signature: "sealed" } };
  const readable = { type: "reasoning.text", index: 0, format: "v1" };
  const encrypted = { type: "reasoning.encrypted", index: 1, data: "opaque" };
  const { ask, server } = await connect("chat", [
    streaming(
      chunk({ reasoning: "First ", reasoning_details: [{ ...readable, text: "First " }] }),
      chunk({ reasoning: "this.", reasoning_details: [{ ...readable, text: "this.", signature: "signed" }] }),
      chunk({ reasoning: null, reasoning_details: [encrypted], novel: { kept: true } }),
      piece(0, "a", "read", '{ "path":', { extra_content }),
      piece(0, null, null, ' "a.txt" }', { extra_content: null }),
      DONE,
    ),
  ]);
  await ask({ messages: after(await ask()) });
  expect(server.requests[1].body.messages[2]).toEqual({
    role: "assistant",
    content: null,
    reasoning_content: "Let me think about turn 0.",
    reasoning: "First this.",
    reasoning_details: [{ ...readable, text: "First this.", signature: "signed" }, encrypted],
    novel: { kept: true },
    tool_calls: [
      { id: "a", type: "function", function: { name: "read", arguments: '{ "path": "a.txt" }' }, extra_content },
    ],
  });
});

test("a server may answer without streaming", async ({ connect }) => {
  const body = { choices: [{ message: { role: "assistant", content: "Whole." }, finish_reason: "stop" }] };
  const { ask } = await connect("chat", [{ status: 200, body }]);
  expect(await ask()).toMatchObject({ text: "Whole." });
});

test("usage is read in DeepSeek's and Gemini's ways", async ({ connect }) => {
  const usage = { prompt_tokens: 100, prompt_cache_hit_tokens: 60, completion_tokens: 5, total_tokens: 140 };
  const { ask } = await connect("chat", [streaming({ ...chunk({ content: "Hi" }, "stop"), usage }, DONE)]);
  expect((await ask()).usage).toMatchObject({ inputTokens: 100, cachedTokens: 60, outputTokens: 40 });
});
