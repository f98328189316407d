import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, vi } from "vitest";
import { Reply } from "../../../schemas/reply.ts";
import { after, errorOf, failing, KEY, modelFailure, NEVER, PROVIDERS, READ, test, user } from "./fixtures.js";

const OK = { text: "Done." };
const PINGS = { messages: { type: "ping" }, responses: { type: "keepalive" }, chat: ": still working\n\n" };
const OVERLOADS = {
  messages: { type: "error", error: { type: "overloaded_error", message: "Overloaded" } },
  responses: { type: "error", code: "server_error", message: "Overloaded" },
  chat: { error: { code: 502, message: "Overloaded" } },
};

vi.setConfig({ maxConcurrency: 12 });

describe.for(Object.keys(PROVIDERS))("%s", { concurrent: true }, (format) => {
  describe("a conversation", () => {
    test("sends the prompt, the tools, the sender and the key", async ({ connect }) => {
      const { ask, server } = await connect(format, [OK]);
      await ask({ sender: { run: "run-1", role: "fixer", agent: "fixer-機能" } });
      expect(server.requests).toMatchObject([
        { format, run: "run-1", role: "fixer", system: "Be exact.", tools: ["read", "write"], news: "Fix the bug." },
      ]);
      expect(decodeURIComponent(server.requests[0].agent)).toBe("fixer-機能");
      expect(server.requests[0].headers.authorization).toBe(`Bearer ${KEY}`);
    });

    test("sends a picture as one, and not as text", async ({ connect }) => {
      const { ask, server } = await connect(format, [OK]);
      await ask({ messages: [{ ...user("The page."), png: "iVBORw0K" }] });
      const [{ body, text }] = server.requests;
      const url = "data:image/png;base64,iVBORw0K";
      const parts = {
        messages: { type: "image", source: { type: "base64", media_type: "image/png", data: "iVBORw0K" } },
        responses: { type: "input_image", image_url: url },
        chat: { type: "image_url", image_url: { url } },
      };
      expect((body.input ?? body.messages).at(-1).content).toMatchObject([{ text: "The page." }, parts[format]]);
      expect(text).not.toContain("iVBORw0K");
    });

    test("leaves out an empty list of tools", async ({ connect }) => {
      const { ask, server } = await connect(format, [OK]);
      await ask({ tools: [] });
      expect(server.requests[0].body).not.toHaveProperty("tools");
    });

    test("gathers text and calls into plain JSON", async ({ connect }) => {
      const write = { name: "write", args: { path: "b", content: '🐝🐝🐝\n"{}"' } };
      const { ask } = await connect(format, [{ text: "🐝🐝", calls: [READ, write] }]);
      const reply = await ask();
      expect(reply).toMatchObject({ text: "🐝🐝", calls: [READ, write], truncated: false });
      expect(Reply.parse(JSON.parse(JSON.stringify(reply)))).toStrictEqual(reply);
    });

    test("sends reasoning back unchanged, turn after turn, from stored replies", async ({ connect }) => {
      const { ask, server } = await connect(format, [{ text: "Reading.", calls: [READ, READ] }]);
      let messages = [user("Fix the bug.")];
      for (let turn = 0; turn < 6; turn++) messages = after(await ask({ messages }), messages);
      expect(server.requests.map((request) => request.turn)).toEqual([0, 1, 2, 3, 4, 5]);
      expect(server.requests[5].news).toBe("Result of call_4_0\nResult of call_4_1");
    });

    test("takes user messages after results and after each other", async ({ connect }) => {
      const { ask, server } = await connect(format, [{ calls: [READ] }]);
      const start = [user("One."), user("Two.")];
      const messages = [...after(await ask({ messages: start }), start), user("Three."), user("Four.")];
      await ask({ messages: after(await ask({ messages }), messages) });
      expect(server.requests[1].news).toBe("Result of call_0_0\nThree.\nFour.");
    });

    test("is not poisoned by an empty result or half a surrogate pair", async ({ connect }) => {
      const { ask, server } = await connect(format, [{ text: "Odd \udc00", calls: [READ] }]);
      const [task, reply, result] = after(await ask());
      await ask({ messages: [task, reply, { ...result, text: "", isError: true }, user("\ud83d \\ud83d 🐝")] });
      expect(server.requests[1].news).toContain("\ufffd \\ud83d 🐝");
    });

    test("prices cached and written tokens as part of the input", async ({ connect }) => {
      const prices = { [`${PROVIDERS[format]}/scripted`]: { input: 10, output: 50, cachedInput: 1, cacheWrite: 20 } };
      const usage = { input: 1000, cached: 600, written: 100, output: 200 };
      const { ask } = await connect(format, [{ ...OK, usage }], { config: { prices } });
      expect((await ask()).usage).toEqual({
        calls: 1,
        inputTokens: 1000,
        cachedTokens: 600,
        outputTokens: 200,
        knownUsd: expect.closeTo((300 * 10 + 600 * 1 + 100 * 20 + 200 * 50) / 1e6, 9),
        unpricedCalls: 0,
      });
    });

    test("counts an unknown model, and a reply with no usage, as unpriced", async ({ connect }) => {
      const name = format === "messages" ? "claude-sonnet-5-5" : "gpt-6-luna";
      const unknown = await connect(format, [OK]);
      const known = await connect(format, [OK, { ...OK, usage: null }], { name });
      expect((await unknown.ask()).usage).toMatchObject({ calls: 1, outputTokens: 25, unpricedCalls: 1 });
      expect((await known.ask()).usage).toMatchObject({ calls: 1, unpricedCalls: 0 });
      expect((await known.ask()).usage).toMatchObject({ calls: 1, unpricedCalls: 1 });
    });

    test("does not open a connection for each request", async ({ connect }) => {
      const { ask, server } = await connect(format, [OK]);
      for (let count = 0; count < 6; count++) await ask();
      expect(new Set(server.requests.map((request) => request.clientPort)).size).toBeLessThanOrEqual(2);
    });

    test("returns at the end marker though the stream stays open", async ({ connect }) => {
      const { ask, retries } = await connect(format, [{ ...OK, frames: (frames) => [...frames, NEVER] }]);
      expect(await ask()).toMatchObject(OK);
      expect(retries).toEqual([]);
    });
  });

  describe("mending", () => {
    test("gives a fresh id to a call that has none or a used one", async ({ connect }) => {
      const calls = ["a", "a", "", undefined].map((id, n) => ({ id, name: "read", args: { path: `${n}` } }));
      const { ask } = await connect(format, [{ calls }]);
      const first = await ask();
      const second = await ask({ messages: after(first) });
      await ask({ messages: after(second, after(first)) });
      expect(first.calls[0].id).toBe("a");
      expect(new Set([...first.calls, ...second.calls].map((call) => call.id)).size).toBe(8);
    });

    for (const json of ['{"path":', "null", "[1]", '"a.txt"', "{} trailing"]) {
      test(`marks the arguments ${json} as malformed`, async ({ connect }) => {
        const { ask } = await connect(format, [{ calls: [{ name: "read", json }] }]);
        const reply = await ask();
        await ask({ messages: after(reply) });
        expect(reply.calls).toEqual([{ id: "call_0_0", name: "read", args: {}, malformed: json }]);
      });
    }

    test("takes no arguments as an empty object", async ({ connect }) => {
      const { ask } = await connect(format, [{ calls: [{ name: "read", json: "" }] }]);
      const reply = await ask();
      await ask({ messages: after(reply) });
      expect(reply.calls).toStrictEqual([{ id: "call_0_0", name: "read", args: {} }]);
    });

    test("names a call that has no name", async ({ connect }) => {
      const { ask } = await connect(format, [{ calls: [{ ...READ, name: "" }] }]);
      const reply = await ask();
      await ask({ messages: after(reply) });
      expect(reply.calls).toMatchObject([{ name: "unnamed" }]);
    });
  });

  describe("the output limit", () => {
    test("inside a write gives a call that must not run", async ({ connect }) => {
      const json = '{"path":"a.txt","content":"hal';
      const { ask } = await connect(format, [{ truncated: true, calls: [READ, { name: "write", json }] }]);
      const reply = await ask();
      await ask({ messages: after(reply) });
      expect(reply).toMatchObject({ truncated: true, calls: [READ, { name: "write", malformed: json }] });
    });

    test("inside the thinking still gives a reply", async ({ connect }) => {
      const { ask, retries } = await connect(format, [{ truncated: true }]);
      const reply = await ask();
      await ask({ messages: [...after(reply), user("Think less.")] });
      expect(reply).toMatchObject({ truncated: true, text: "", calls: [] });
      expect(retries).toEqual([]);
    });
  });

  describe("is tried again after", () => {
    const mishaps = {
      "an overload": [failing(529, "Overloaded"), /overloaded.*HTTP 529: Overloaded/],
      "a gateway's error page": [{ status: 502, body: "<h1>Bad\nGateway</h1>" }, /502: <h1>Bad Gateway/],
      "a request timeout": [{ status: 408 }, /HTTP 408/],
      "a stream that ends inside a call": [{ calls: [READ], cut: true }, /broke off/],
      "a stream that ends before its marker": [{ text: "Half", cut: true }, /broke off/],
      "a dropped connection": [{ calls: [READ], cut: "reset" }, /broke off/],
      "half an event": [{ frames: (frames) => [frames[0], 'data: {"ty'] }, /broke off/],
      "an error event": [{ frames: (frames) => [frames[0], OVERLOADS[format]] }, /overloaded.*Overloaded/],
      "only pings": [{ frames: () => [PINGS[format], PINGS[format]] }, /overloaded.*only pings/],
      "an empty reply": [{ text: " \n" }, /empty reply/],
    };
    for (const [name, [mishap, cause]] of Object.entries(mishaps)) {
      test(name, async ({ connect }) => {
        const { ask, retries } = await connect(format, [mishap, OK]);
        expect(await ask()).toMatchObject({ ...OK, calls: [] });
        expect(retries).toMatchObject([{ cause: expect.stringMatching(cause) }]);
      });
    }

    test("the wait that the server asks for", async ({ connect }) => {
      const { ask, retries, server } = await connect(format, [failing(429, "Slow down", { "retry-after": "2" }), OK]);
      await ask();
      expect(retries).toMatchObject([{ waitMs: 2000 }]);
      expect(server.requests[1].at - server.requests[0].at).toBeGreaterThan(1950);
    });

    const silences = {
      "no first byte": NEVER,
      "silence in the stream": { frames: (frames) => [...frames.slice(0, 3), NEVER] },
      "endless pings": {
        async *frames([first]) {
          yield first;
          for (;;) yield await sleep(50, PINGS[format]);
        },
      },
    };
    for (const [name, silence] of Object.entries(silences)) {
      test(name, async ({ connect }) => {
        const { ask, retries, server } = await connect(format, [silence, OK], { config: { modelSilence: 2 } });
        expect(await ask()).toMatchObject(OK);
        expect(retries[0].cause).toMatch(/went silent \(nothing for 2s\)/);
        await vi.waitUntil(() => server.requests[0].closed, 10_000);
      });
    }
  });

  test("a slow stream is not a silent one", async ({ connect }) => {
    async function* frames(all) {
      for (const frame of all) yield await sleep(3000 / all.length, frame);
    }
    const { ask, retries } = await connect(format, [{ ...OK, frames }], { config: { modelSilence: 2 } });
    expect(await ask()).toMatchObject(OK);
    expect(retries).toEqual([]);
  });

  describe("fails", () => {
    test("after four cut streams", async ({ connect }) => {
      const { ask, server } = await connect(format, [{ calls: [READ], cut: true }]);
      expect(await errorOf(ask())).toMatchObject(modelFailure(/broke off.*4 tries/));
      expect(server.requests).toHaveLength(4);
    });

    test("after four empty replies, and reports what they cost", async ({ connect }) => {
      const { ask, retries } = await connect(format, [{ usage: { input: 70, output: 3 } }]);
      expect(await errorOf(ask())).toMatchObject(modelFailure(/empty reply.*4 tries/));
      expect(retries).toMatchObject(Array(3).fill({ usage: { calls: 1, inputTokens: 70, outputTokens: 3 } }));
    });

    const endings = {
      "a bad key": [failing(401, "Incorrect key"), /did not accept the key.*Set \w+_API_KEY/],
      "an unknown model": [failing(404, "No such model"), /scripted was not found.*Check the model's name/],
      "a spent quota": [failing(429, { type: "insufficient_quota", message: "Pay up" }), /quota.*Pay up.*Add credit/],
      "a very long wait": [failing(429, "Later", { "retry-after": "1000000" }), /asks for a wait of.*Resume/],
      "a refusal": [{ text: "No", refused: true }, /refused to answer.*Reword/],
      "another 4xx": [{ status: 422, body: { detail: "Odd field" } }, /rejected the request.*Odd field/],
      "a web page": [{ frames: () => ["<html>Welcome</html>"] }, /not served at this address.*Welcome/],
    };
    for (const [name, [answer, message]] of Object.entries(endings)) {
      test(`at once on ${name}`, async ({ connect }) => {
        const { ask, server } = await connect(format, [answer]);
        expect(await errorOf(ask())).toMatchObject(modelFailure(message));
        expect(server.requests).toHaveLength(1);
      });
    }

    test("with an overflow when the conversation is too long", async ({ connect }) => {
      const body = [{ error: { message: "The input token count (9) exceeds the maximum number of tokens (8)." } }];
      const { ask } = await connect(format, [{ status: 400, body }]);
      expect(await errorOf(ask())).toMatchObject({ name: "ContextOverflow" });
    });

    test("without following a redirect", async ({ connect }) => {
      const other = await connect(format, [OK]);
      const { ask } = await connect(format, [
        { status: 307, headers: { location: `${other.server.url}/v1/messages` } },
      ]);
      expect(await errorOf(ask())).toMatchObject(modelFailure(/HTTP 307.*Correct the address/));
      expect(other.server.requests).toEqual([]);
    });

    test("briefly, and without the key that the server echoes", async ({ connect }) => {
      const echo = `Bearer ${KEY} `.repeat(1000);
      const { ask, retries } = await connect(format, [failing(500, echo), { status: 401, body: echo }]);
      const error = await errorOf(ask());
      for (const text of [retries[0].cause, error.message]) {
        expect(text).toContain("Bearer ***");
        expect(text).not.toContain("dummy");
        expect(text.length).toBeLessThan(700);
      }
      expect(error.cause).toBeUndefined();
    });
  });

  describe("an abort", () => {
    const reason = new Error("Stopped");

    test("ends a request that has no answer yet", async ({ connect }) => {
      const controller = new AbortController();
      const { ask, server } = await connect(format, () => {
        controller.abort(reason);
        return NEVER;
      });
      expect(await errorOf(ask({ signal: controller.signal }))).toBe(reason);
      await vi.waitUntil(() => server.requests[0].closed, 10_000);
    });

    test("ends a stream", async ({ connect }) => {
      const controller = new AbortController();
      async function* frames(all) {
        for (const frame of all.slice(0, 4)) yield await sleep(20, frame);
        controller.abort(reason);
        await NEVER;
      }
      const { ask, server, retries } = await connect(format, [{ ...OK, frames }]);
      expect(await errorOf(ask({ signal: controller.signal }))).toBe(reason);
      await vi.waitUntil(() => server.requests[0].closed, 10_000);
      expect(retries).toEqual([]);
    });

    test("ends a wait", async ({ connect }) => {
      const controller = new AbortController();
      const { ask } = await connect(format, [failing(429, "Later", { "retry-after": "290" })]);
      const onRetry = async () => void setImmediate(() => controller.abort(reason));
      expect(await errorOf(ask({ signal: controller.signal, onRetry }))).toBe(reason);
    });

    test("beforehand makes no request", async ({ connect }) => {
      const { ask, server } = await connect(format, [OK]);
      expect(await errorOf(ask({ signal: AbortSignal.abort(reason) }))).toBe(reason);
      expect(server.requests).toEqual([]);
    });
  });
});

test("a compatible server that takes no pictures gets the words alone", async ({ connect }) => {
  const { ask, server } = await connect("chat", [failing(400, "unknown variant `image_url`"), OK]);
  await ask({ messages: [{ ...user("The page."), png: "iVBORw0K" }] });
  expect(server.requests[1].body.messages.at(-1).content).toBe("The page. It cannot be shown to you.");
});
