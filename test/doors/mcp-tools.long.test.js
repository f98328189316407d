import { expect, test } from "vitest";
import { everything } from "../support/outside.js";
import { longSleep, processesIn, until } from "../support/processes.js";
import { PLAIN } from "../support/projects.js";
import { held, write } from "../support/script.js";
import { useWorld } from "../support/world.js";

const world = useWorld();

test("a killed worker leaves nothing of a server that ignores TERM, and the next one starts it again", async () => {
  const child = longSleep();
  const command = ["sh", "-c", `(trap '' TERM; ${child.command}) >&- 2>&- & exec "$@"`, "sh", ...(await everything())];
  world.configure({ mcpServers: { all: { command, roles: ["implementer"] } } });
  const { workers } = await world.json(["up"]);
  const first = held();
  world.given(PLAIN, first.reply, write("a.txt", "a"));
  const { id } = await world.run(0, "--detach");
  await first.asked;
  await until("the server's child", child.running);
  process.kill(workers[0].pid, "SIGKILL");
  await until("its end", () => !child.running() && processesIn(world.home, "server-everything").length === 0);
  first.release({ calls: [{ name: "all__echo", args: { message: "again" } }] });
  expect((await world.json(["wait", id])).verified).toBe(true);
  expect([world.results.includes("Echo: again"), child.running()]).toEqual([true, false]);
});

test("doctor tries each server, and a bad entry is refused with its place", async () => {
  world.given(PLAIN);
  const all = { command: await everything(), roles: ["*-reviewer"], tools: ["echo"] };
  const lost = { command: ["no-such-server"], roles: ["*"] };
  world.configure({ mcpServers: { all, lost, typo: { ...all, roles: ["implementor"] } } });
  const { parts } = await world.json(["doctor"], 2);
  expect(parts.filter(({ name }) => name.startsWith("mcp/"))).toEqual([
    { name: "mcp/all", status: "ok", detail: expect.stringMatching(/^1 tool, for api-reviewer/) },
    { name: "mcp/lost", status: "failed", detail: expect.stringContaining("no-such-server") },
    { name: "mcp/typo", status: "warning", detail: expect.stringContaining("for no role") },
  ]);
  for (const [mcpServers, message] of [
    [{ all: { roles: [] } }, /config.yaml:1.*either a command or a url/],
    [{ My_Server: all }, /config.yaml:1.*small letters/],
    [{ all: { roles: [], url: "http://me:pass@127.0.0.1:1/" } }, /use keyVariable/],
  ]) {
    world.configure({ mcpServers });
    expect(await world.refused(["run", "A task"])).toMatch(message);
  }
  world.configure({});
});
