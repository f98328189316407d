import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { addMemory, forgetMemory, searchMemory } from "../../client/memory.ts";
import { Connection } from "../../infra/bus/connection.ts";
import { BUCKETS } from "../../infra/bus/layout.ts";
import { Memory } from "../../infra/bus/memory.ts";
import { natsSettings } from "../../infra/bus/settings.ts";
import { Table } from "../../infra/bus/table.ts";
import { useClient } from "../support/client.js";
import { useWorld } from "../support/world.js";

const world = useWorld();
const held = useClient(world);
const repository = () => world.given({ "src/bill.js": "" }).path;
const found = async (cwd, query) => (await searchMemory(held.client, cwd, query, 10)).map(({ text }) => text);

test("adding again changes nothing, and a forgotten entry can come back", async () => {
  const { memory } = held.client.bus;
  const draft = { kind: "fix", text: "Round last", files: ["b.js", "a.js"], run: "first" };
  const entry = await memory.add("shelf", draft);
  expect(await memory.add("shelf", { ...draft, files: ["a.js", "b.js", "a.js"], run: "second" })).toEqual(entry);
  for (const id of ["*", ">", "", "abc"]) expect(await memory.forget("shelf", id)).toBe(false);
  expect(await memory.entries("shelf")).toEqual([{ ...entry, run: "first" }]);
  expect(await memory.forget("shelf", entry.id)).toBe(true);
  expect(await memory.entries("shelf")).toEqual([]);
  expect(await memory.add("shelf", { ...draft, run: "third" })).toMatchObject({ id: entry.id, run: "third" });
});

test("secrets are masked, and text that is empty or too long is refused", async () => {
  const add = (text) => held.client.bus.memory.add("guarded", { kind: "lesson", text });
  await add(`Use ghp_${"a1B2".repeat(9)} to push`);
  await expect(add(" \n")).rejects.toThrow(/empty/);
  await expect(add("x".repeat(4001))).rejects.toThrow(/Shorten it to 4000/);
  expect(await held.client.bus.memory.entries("guarded")).toMatchObject([{ text: "Use [secret] to push" }]);
});

test("a full shelf drops the oldest entries of runs, and none of a person's", async () => {
  const connection = await Connection.open(natsSettings(held.client.stack.nats.url), 30_000);
  onTestFinished(() => connection.nats.close());
  const memory = new Memory(await Table.open(connection, BUCKETS.memory, (value) => value), 3);
  await memory.add("full", { kind: "lesson", text: "mine" });
  for (const text of "12345") await memory.add("full", { kind: "lesson", text, run: "run" });
  expect((await memory.entries("full")).map(({ text }) => text)).toEqual(["5", "4", "3", "mine"]);
});

test("a repository sees its own shelf and the global one, and a plain folder only the global one", async () => {
  const { client } = held;
  const [here, there, folder] = [repository(), repository(), world.folder()];
  const own = await addMemory(client, here, { text: "Timeouts here" });
  const shared = await addMemory(client, there, { text: "Timeouts anywhere", global: true });
  onTestFinished(() => forgetMemory(client, folder, shared.id));
  expect(await found(here, "")).toEqual(["Timeouts anywhere", "Timeouts here"]);
  for (const cwd of [there, folder]) expect(await found(cwd, "timeout")).toEqual(["Timeouts anywhere"]);
  await expect(forgetMemory(client, there, own.id)).rejects.toThrow(/no entry/);
  await expect(addMemory(client, folder, { text: "Lost" })).rejects.toThrow(/--global/);
});

test("files are stored from the repository's root", async () => {
  const add = (files) => addMemory(held.client, join(repository(), "src"), { text: "Cents", files });
  expect((await add(["./bill.js", "../README.md"])).files).toEqual(["README.md", "src/bill.js"]);
  await expect(add(["../../out.js"])).rejects.toThrow(/not a path in/);
});

test("a prefix that is empty or fits several entries forgets none", async () => {
  const cwd = repository();
  const starts = [];
  while (new Set(starts).size === starts.length)
    starts.push((await addMemory(held.client, cwd, { text: `Note ${starts.length}` })).id[0]);
  await expect(forgetMemory(held.client, cwd, starts.at(-1))).rejects.toThrow(/Type more of it/);
  await expect(forgetMemory(held.client, cwd, "")).rejects.toThrow(/no entry/);
  expect(await searchMemory(held.client, cwd, "", 100)).toHaveLength(starts.length);
});
