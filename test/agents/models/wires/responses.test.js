import { expect } from "vitest";
import { after, errorOf, failing, modelFailure, READ, test, user } from "../fixtures.js";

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

const SHARED = [{ ...user("The diff. The role."), sharedChars: 9 }];

test("agents that share an opening share a key, and mark where it ends", async ({ connect }) => {
  const { ask, server } = await connect("responses", [OK]);
  for (const agent of ["one", "two"]) await ask({ sender: { run: "r", role: agent, agent }, messages: SHARED });
  const [first, second] = server.requests.map((request) => request.body);
  expect(second.prompt_cache_key).toBe(first.prompt_cache_key);
  expect(first.input[0].content).toEqual([
    { type: "input_text", text: "The diff.", prompt_cache_breakpoint: { mode: "explicit" } },
    { type: "input_text", text: " The role." },
  ]);
});

test("a request that is refused is sent once more, without its breakpoint", async ({ connect }) => {
  const refusal = failing(400, "prompt_cache_breakpoint is not supported on this model");
  const { ask, server } = await connect("responses", [refusal, OK, refusal]);
  expect(await ask({ messages: SHARED })).toMatchObject(OK);
  expect(server.requests[1].body.input).toEqual([{ role: "user", content: "The diff. The role." }]);
  expect(await errorOf(ask({ messages: SHARED }))).toMatchObject(modelFailure(/rejected the request/));
  expect(server.requests).toHaveLength(4);
});

test("a reply has not begun when its request is only acknowledged", async ({ connect }) => {
  const { ask } = await connect("responses", [{ frames: (all) => all.slice(0, 1) }, OK]);
  const seen = [];
  await ask({ onBegin: () => seen.push("begun"), onRetry: async () => void seen.push("cut") });
  expect(seen.slice(0, 2)).toEqual(["cut", "begun"]);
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
