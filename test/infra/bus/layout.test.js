import { expect, onTestFinished, test } from "vitest";
import { connectBus } from "../../../infra/bus/bus.ts";
import { Connection } from "../../../infra/bus/connection.ts";
import { ensureLayout } from "../../../infra/bus/layout.ts";
import { natsSettings } from "../../../infra/bus/settings.ts";
import { all } from "../../support/client.js";
import { useWorld } from "../../support/world.js";

const world = useWorld();

test("a server from before channels and memory gains them, keeps what it has, and is then asked only once", async () => {
  const { url } = (await world.json(["up", "--workers", "0"])).nats;
  const connection = await Connection.open(natsSettings(url), 30_000);
  onTestFinished(() => connection.nats.close());
  const { streams, manager, nats } = connection;
  for (const bucket of ["waggle_runs", "waggle_spend", "waggle_memos"])
    await streams.views.kv(bucket, { allow_direct: false });
  await streams.views.os("waggle_blobs");
  await manager.streams.add({ name: "WAGGLE_JOURNALS", subjects: ["waggle.journal.*.*"] });
  await manager.streams.add({ name: "WAGGLE_EVENTS", subjects: ["waggle.events.*"], max_msgs: 5000 });
  await streams.publish("waggle.events.old", JSON.stringify({ type: "notice", text: "kept" }));

  const buses = await Promise.all([1, 2, 3].map(() => connectBus(natsSettings(url), 30_000)));
  for (const each of buses) onTestFinished(() => each.close());
  const [bus] = buses;
  await bus.channels.send("new", { from: "ada", body: "hello" });
  await bus.channels.members.join("new", "ada");
  await bus.memory.add("shelf", { kind: "lesson", text: "It works" });
  expect(await bus.channels.list()).toEqual([{ name: "new", messages: 1, members: 1 }]);
  expect(await bus.memory.entries("shelf")).toHaveLength(1);
  expect(await all(bus.events.read("old"))).toMatchObject([{ text: "kept" }]);
  expect((await manager.streams.info("WAGGLE_EVENTS")).config.max_msgs).toBe(5000);

  const before = nats.stats().outMsgs;
  await ensureLayout(connection);
  expect(nats.stats().outMsgs - before).toBe(1);
});
