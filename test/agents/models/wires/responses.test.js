import { expect } from "vitest";
import { after, errorOf, modelFailure, READ, test } from "../fixtures.js";

const OK = { text: "Done." };

/** Changes the response in the closing event. */
function closingWith(changes, type = "response.completed") {
  return (frames) => frames.with(-1, { type, response: { ...frames.at(-1).response, ...changes } });
}

test("nothing is stored on the server, and each agent has a cache key of its own", async ({ connect }) => {
  const { ask, server } = await connect("responses", [OK]);
  for (const agent of ["one", "one", "two"]) await ask({ sender: { run: "long-".repeat(30), role: "fixer", agent } });
  const [first, again, other] = server.requests.map((request) => request.body);
  expect(first).toMatchObject({ store: false, include: ["reasoning.encrypted_content"] });
  expect(again.prompt_cache_key).toBe(first.prompt_cache_key);
  expect(other.prompt_cache_key).not.toBe(first.prompt_cache_key);
});

test("items go back as they stood when done, unknown ones too", async ({ connect }) => {
  const item = { type: "novel", id: "n_1", payload: { deep: true } };
  const closing = closingWith({ output: [{ type: "reasoning", id: "rs_0", encrypted_content: "other" }] });
  const frames = (all) => closing(all).toSpliced(-1, 0, { type: "response.output_item.done", output_index: 3, item });
  const { ask, server } = await connect("responses", [{ text: "Reading.", calls: [READ], frames }]);
  await ask({ messages: after(await ask()) });
  expect(server.requests[1].body.input.slice(1, -1)).toMatchObject([
    { type: "reasoning" },
    { type: "message", phase: "commentary" },
    { type: "function_call", id: "fc_0_0" },
    item,
  ]);
});

test("an item that was never done is taken from the closing event", async ({ connect }) => {
  const { ask } = await connect("responses", [{ calls: [READ], frames: (frames) => frames.toSpliced(-2, 1) }]);
  expect((await ask()).calls).toMatchObject([READ]);
});

test("a completed response that lacks a call it began gives no reply", async ({ connect }) => {
  const frames = (all) => closingWith({ output: [] })(all).toSpliced(-2, 1);
  const { ask, retries } = await connect("responses", [{ text: "Reading.", calls: [READ], frames }, OK]);
  expect(await ask()).toMatchObject(OK);
  expect(retries).toHaveLength(1);
});

test("a failed response is judged by its error", async ({ connect }) => {
  const failed = (code) => ({ frames: closingWith({ status: "failed", error: { code } }, "response.failed") });
  const { ask, retries } = await connect("responses", [failed("server_error"), failed("context_length_exceeded")]);
  expect(await errorOf(ask())).toMatchObject({ name: "ContextOverflow" });
  expect(retries).toHaveLength(1);
});

test("a refusal in a message fails with its words", async ({ connect }) => {
  const item = { type: "message", role: "assistant", content: [{ type: "refusal", refusal: "I will not." }] };
  const frames = (all) => all.toSpliced(-1, 0, { type: "response.output_item.done", output_index: 1, item });
  const { ask } = await connect("responses", [{ frames }]);
  expect(await errorOf(ask())).toMatchObject(modelFailure(/refused to answer \(I will not\.\)/));
});
