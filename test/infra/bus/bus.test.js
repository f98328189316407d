import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { connect, createServer } from "node:net";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { connectBus } from "../../../infra/bus/bus.ts";
import { Connection } from "../../../infra/bus/connection.ts";
import { Superseded } from "../../../infra/bus/journal.ts";
import { BLOB_STORE } from "../../../infra/bus/layout.ts";
import { natsSettings } from "../../../infra/bus/settings.ts";
import { useWorld } from "../../support/world.js";

const world = useWorld();
const message = (text) => ({ type: "message", text });
let bus, url;
beforeAll(async () => {
  ({ url } = (await world.json(["up", "--workers", "0"])).nats);
  bus = await connectBus(natsSettings(url), 30_000);
});
afterAll(() => bus.close());

async function all(entries) {
  const found = [];
  for await (const entry of entries) found.push(entry);
  return found;
}

/** A bus whose line breaks once, in place of the answer to the first write that `fits`. */
async function busLosingAnswerTo(fits) {
  const line = { isDue: false, breaks: 0 };
  const proxy = createServer((client) => {
    const server = connect(new URL(url).port, "127.0.0.1");
    for (const end of [client, server])
      end.on("error", () => {}).on("close", () => [client, server].map((each) => each.destroy()));
    client.on("data", (data) => (line.isDue ||= fits(String(data)))).pipe(server);
    server.on("data", (data) => (line.isDue && line.breaks++ === 0 ? client.destroy() : client.write(data)));
  });
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  const through = await connectBus(natsSettings(url.replace(/\d+$/, proxy.address().port)), 30_000);
  onTestFinished(() => through.close().finally(() => proxy.close()));
  return { ...through, line };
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

test("content is whole although its acknowledgement was lost, and while others write the same", async () => {
  const { blobs, line } = await busLosingAnswerTo((sent) => sent.includes(`PUB $O.${BLOB_STORE}.M.`));
  const content = randomBytes(300_000);
  await blobs.put("run/unheard", content);
  expect([line.isDue, content.equals(await bus.blobs.get("run/unheard"))]).toEqual([true, true]);

  const putAndGet = () => bus.blobs.put("run/shared", content).then(() => bus.blobs.get("run/shared"));
  const copies = await Promise.all(Array.from({ length: 5 }, putAndGet));
  expect(copies.filter((copy) => content.equals(copy))).toHaveLength(5);
});

test("a client whose line breaks just after its first request goes on", async () => {
  let requests = 0;
  const { memos, line } = await busLosingAnswerTo((sent) => sent.includes("PUB $JS.API.") && ++requests === 2);
  expect([await memos.get("nothing"), line.isDue]).toEqual([undefined, true]);
});

test("content of any length can be read by the client's own object store, which checks its digest", async () => {
  const { nats } = await Connection.open(natsSettings(url), 30_000);
  onTestFinished(() => nats.close());
  const store = await nats.jetstream().views.os(BLOB_STORE);
  for (const length of [0, 1, 2 ** 17, 2 ** 17 + 1, 3_000_000]) {
    const [name, content] = [`run/???>>>${length}`, randomBytes(length)];
    await bus.blobs.put(name, content);
    expect([content.equals(await store.getBlob(name)), content.equals(await bus.blobs.get(name))]).toEqual([
      true,
      true,
    ]);
  }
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

test("a table is read from its last write back, and a record that is written again meanwhile is not missed", async () => {
  for (let n = 0; n < 200; n++) await bus.memos.put(`back.${n}`, { n });
  const seen = [];
  for await (const { value } of bus.memos.lastWrittenFirst()) {
    if (seen.push(value.n) === 1) await bus.memos.put("back.0", { n: 0 });
  }
  expect(seen.slice(0, 3)).toEqual([199, 198, 197]);
  expect(new Set(seen.filter((n) => n !== undefined)).size).toBe(200);
});
