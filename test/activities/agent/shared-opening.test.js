import { expect, test, vi } from "vitest";
import { onceCached } from "../../../activities/agent/shared-opening.ts";
import { NEVER, requestWith, user } from "../../agents/models/fixtures.js";
import { until } from "../../support/processes.js";

/** A first agent whose request is out, and a way to ask beside it. */
async function givenFirst() {
  const taken = new Set();
  const marks = {
    take: async (name) => !taken.has(name) && Boolean(taken.add(name)),
    has: vi.fn(async (name) => taken.has(name)),
    set: async (name) => void taken.delete(name),
  };
  const ask = (text, send, more) =>
    onceCached(marks, "a/model", requestWith({ messages: [{ ...user(text), sharedChars: 4 }], ...more }), send);
  const first = {};
  const send = (begin) => new Promise((_, fail) => Object.assign(first, { begin, fail }));
  ask("Diff, one", send).catch(() => {});
  await until("its request", () => first.begin);
  return { first, ask, hasWaited: () => until("a wait", () => marks.has.mock.calls.length > 1) };
}

test.each(["begin", "fail"])(
  "the others wait for the first one's reply to %s",
  async (event) => {
    const { first, ask, hasWaited } = await givenFirst();
    const send = vi.fn(async () => "reply");
    const second = ask("Diff, two", send);
    await hasWaited();
    expect(send).not.toHaveBeenCalled();
    first[event]();
    expect(await second).toBe("reply");
  },
  5000,
);

test("another opening and a later turn do not wait, and a wait ends with its agent", async () => {
  const { ask } = await givenFirst();
  expect(await ask("Else", async () => "reply")).toBe("reply");
  expect(await ask("Diff, two", async () => "reply", { turn: 1 })).toBe("reply");
  await expect(ask("Diff, two", () => NEVER, { patience: AbortSignal.abort("moved") })).rejects.toBe("moved");
}, 5000);
