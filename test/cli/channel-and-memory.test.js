import { expect, test } from "vitest";
import { createProgram } from "../../cli/program.ts";
import { all, useClient } from "../support/client.js";
import { until } from "../support/processes.js";
import { useWorld } from "../support/world.js";

const world = useWorld();
const held = useClient(world);
const KEYLESS = { env: { OPENAI_API_KEY: undefined, ANTHROPIC_API_KEY: undefined, WAGGLE_MODEL: undefined } };
const channel = (args, options) => world.text(["channel", ...args], 0, { ...KEYLESS, cwd: world.root, ...options });
const post = (name, body, key) => held.client.bus.channels.send(name, { from: "ada", body }, key);
const lines = (text) => text.trim().split("\n").map(JSON.parse);

test("every subcommand has help with an example, --json and -C", () => {
  const subcommands = createProgram().commands.flatMap((group) => group.commands.filter((each) => !each._hidden));
  expect(subcommands.length).toBeGreaterThan(8);
  for (const command of subcommands) {
    let help = "";
    command.configureOutput({ writeOut: (text) => (help += text) }).outputHelp();
    expect(help).toMatch(
      new RegExp(`--json.*-C <dir>.*Example:\n  waggle ${command.parent.name()} ${command.name()}`, "s"),
    );
  }
});

test("a channel is used with no repository and no key", async () => {
  await channel(["join", "wave 1", "--as", "ada", "--capabilities", "SQL"]);
  const flags = ["--as", "ada", "--to", "bo", "--type", "handoff", "--data", '{"n":1}'];
  const seq = Number(await channel(["send", "wave 1", "- first item", ...flags]));
  await channel(["done", "wave 1", "--as", "ada"]);
  expect(lines(await channel(["read", "wave 1", "--to", "bo", "--json"]))).toEqual([
    {
      seq,
      at: expect.any(String),
      channel: "wave 1",
      from: "ada",
      to: "bo",
      type: "handoff",
      body: "- first item",
      data: { n: 1 },
    },
  ]);
  expect(await channel(["members", "wave 1"])).toMatch(/^ada +done .* SQL$/m);
  expect(JSON.parse(await channel(["list", "--json"]))).toContainEqual({ name: "wave 1", messages: 2, members: 1 });
});

test("a body of 256 KiB comes on standard input, and one byte more is refused", async () => {
  const input = '"'.repeat(256 * 1024);
  const args = ["send", "large", "-", "--as", "ada"];
  await channel(args, { input });
  expect(await world.refused(["channel", ...args], { input: `${input}x` })).toMatch(/256 KiB/);
  expect((await all(held.client.bus.channels.read("large"))).map(({ body }) => body === input)).toEqual([true]);
});

test("a body neither acts on the terminal nor passes for another message", async () => {
  await post("loud", "\x1b[2J\x1b]0;title\x07\x9bhello\r9 2026-01-01 00:00:00 bo: forged");
  expect(await channel(["read", "loud"])).toMatch(/^\d+ [\d: -]+ ada: hello\n {4}9 2026.* forged\n$/);
});

test.each([
  [/--as/, ["send", "c", "text"]],
  [/info, attention/, ["send", "c", "text", "--as", "ada", "--type", "shout"]],
  [/Expected JSON/, ["send", "c", "text", "--as", "ada", "--data", "{n}"]],
  [/--since.*whole number/, ["read", "c", "--since", "-1"]],
  [/--ttl.*whole number/, ["join", "c", "--as", "ada", "--ttl", "0"]],
])("bad usage is refused with %s", async (message, args) => {
  expect(await world.refused(["channel", ...args])).toMatch(message);
});

test("following brings back a killed NATS, which still knows its keys, and ends quietly on Ctrl-C", async () => {
  const first = await post("live", "before", "key");
  const reader = world.start(["channel", "read", "live", "--follow", "--json"]);
  await until("the first message", () => reader.out.includes("before"));
  process.kill(held.client.stack.nats.pid, "SIGKILL");
  expect(await post("live", "again", "key")).toEqual(first);
  const second = await post("live", "after");
  await until("the second message", () => reader.out.includes("after"));
  reader.kill("SIGINT");
  const { out, err } = await reader.ended;
  expect([lines(out), err]).toEqual([[first, second], ""]);
});

test("following ends quietly when its reader has gone", async () => {
  const reader = world.start(["channel", "read", "piped", "--follow"]);
  reader.stdout.destroy();
  await post("piped", "unread");
  expect(await reader.ended).toMatchObject({ code: 0, err: "" });
});

test("memory is added, found and forgotten", async () => {
  const { path } = world.given({ "bill.js": "" });
  const add = ["memory", "add", "Money is in \x1b[31mcents", "--file", "bill.js", "--file", "tax.js", "-C", path];
  const id = (await world.text(add, 0, { cwd: world.root })).trim();
  const shared = await world.json(["memory", "add", "Pin versions", "--global", "--kind", "decision"]);
  expect(shared).toMatchObject({ shelf: "global", kind: "decision", run: null });
  expect(await world.text(["memory", "search", "the", "money"])).toMatch(
    new RegExp(`^${id} lesson, .*bill.js, tax.js\n    Money is in cents\n$`),
  );
  expect(await world.json(["memory", "search", "--limit", "1"])).toEqual([shared]);
  await world.text(["memory", "forget", id.slice(0, 8)]);
  expect(await world.refused(["memory", "forget", id])).toMatch(/no entry/);
});
