import { afterAll, beforeAll, expect, test } from "vitest";
import { connectBus } from "../../../infra/bus/bus.ts";
import { Superseded } from "../../../infra/bus/journal.ts";
import { natsSettings } from "../../../infra/bus/settings.ts";
import { useWorld } from "../../support/world.js";

const world = useWorld();
const message = (text) => ({ type: "message", text });
let bus;
beforeAll(async () => {
  bus = await connectBus(natsSettings((await world.json(["up", "--workers", "0"])).nats.url), 30_000);
});
afterAll(() => bus.close());

async function all(entries) {
  const found = [];
  for await (const entry of entries) found.push(entry);
  return found;
}

test("of two writers of a journal, only the one that has seen everything can append", async () => {
  const [old, next] = [bus.journal("run", "a"), bus.journal("run", "a")];
  await old.append(message("one"));
  await expect(next.append(message("blind"))).rejects.toThrow(Superseded);
  await all(next.read());
  await next.append(message("x".repeat(3_000_000)));
  await expect(old.append(message("stale"))).rejects.toThrow(Superseded);
  expect((await all(bus.journal("run", "a").read())).map(({ text }) => text.length)).toEqual([3, 3_000_000]);
});

test("concurrent updates are all kept", async () => {
  await Promise.all(
    Array.from({ length: 10 }, () => bus.memos.update("count", ({ count } = { count: 0 }) => ({ count: count + 1 }))),
  );
  expect(await bus.memos.get("count")).toEqual({ format: 1, count: 10 });
});

test("an event with a key is stored once", async () => {
  for (const text of ["first", "again"]) await bus.events.emit("run", { type: "notice", text }, "key");
  expect(await all(bus.events.read("run"))).toMatchObject([{ text: "first" }]);
});

test("a write waits for a server that has been killed", async () => {
  const journal = bus.journal("run", "b");
  await journal.append(message("before"));
  process.kill((await world.json(["up", "--workers", "0"])).nats.pid, "SIGKILL");
  await Promise.all([journal.append(message("during")), world.text(["list"])]);
  expect(await all(bus.journal("run", "b").read())).toEqual([message("before"), message("during")]);
});

test("a run stored by a newer version is refused with the cause", async () => {
  await bus.runs.put("future", { id: "future", format: 2 });
  expect(await world.refused(["status", "future"])).toMatch(/newer Waggle/);
});
