import { readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { connectBus } from "../../infra/bus/bus.ts";
import { natsSettings } from "../../infra/bus/settings.ts";
import { homeOf } from "../../infra/system/home.ts";
import { startOf } from "../../infra/system/processes.ts";
import { findProgram } from "../../infra/system/programs.ts";
import { until } from "../support/processes.js";
import { PLAIN, TASK } from "../support/projects.js";
import { ask, write } from "../support/script.js";
import { KEY, useWorld } from "../support/world.js";

const world = useWorld({ fresh: true });
const pidsOf = ({ temporal, nats, workers }) => [temporal, nats, ...workers].map(({ pid }) => pid);

test("commands that race end up with one private stack, which down stops", async () => {
  const [stack, ...others] = await Promise.all([1, 2, 3].map(() => world.json(["up"])));
  expect(others).toEqual([stack, stack]);
  expect(stack).toEqual({
    temporal: { address: expect.stringMatching(/^127\.0\.0\.1:\d+$/), pid: expect.any(Number) },
    nats: { url: expect.stringMatching(/^nats:\/\/\w{32,}@127\.0\.0\.1:\d+$/), pid: expect.any(Number) },
    workers: [{ id: expect.any(String), pid: expect.any(Number) }],
  });
  expect(statSync(world.home).mode & 0o777).toBe(0o700);
  expect(readFileSync(join(world.home, "stack/state.json"), "utf8")).not.toContain(KEY);
  await expect(connectBus(natsSettings(stack.nats.url.replace(/\w+@/, "")), 0)).rejects.toThrow(/Authorization/i);

  const env = { WAGGLE_HOME: world.anotherHome() };

  const second = await world.json(["up", "--workers", "0"], 0, { env });
  expect(await world.json(["down"])).toEqual({ stopped: true });
  expect([pidsOf(stack).filter(startOf), pidsOf(second).filter(startOf).length]).toEqual([[], 2]);

  expect(await world.json(["down"])).toEqual({ stopped: false });
});

test("another key or endpoint replaces the worker, no key never does, and a dead part comes back alone", async () => {
  const up = async (env) => pidsOf(await world.json(["up"], 0, { env }));
  const [temporal, nats, worker] = await up();
  expect(await up({ OPENAI_API_KEY: undefined, ANTHROPIC_API_KEY: undefined })).toEqual([temporal, nats, worker]);
  await world.text(["list"], 0, { env: { PATH: `${world.env.PATH}:/more` } });
  expect(await up()).toEqual([temporal, nats, worker]);
  const moved = { OPENAI_BASE_URL: "http://127.0.0.1:1/v1" };
  const [, , replacement] = await up(moved);
  await until("the old worker's end", () => !startOf(worker));

  process.kill(nats, "SIGKILL");
  await world.text(["list"], 0, { env: moved });
  const after = await up(moved);
  expect([after[0], after[1] === nats, after[2]]).toEqual([temporal, false, replacement]);
});

test("an idle stack stops by itself, and a waiting run survives that", async () => {
  world.configure({ idleStop: "3s" });
  world.given(PLAIN, ask("Which name?"), write("a.txt", "a"));
  const { id } = await world.run(3);
  const pids = pidsOf(await world.json(["up"]));
  await until("the stack's end", () => !pids.some(startOf));
  world.configure({});
  await world.text(["answer", id, "a.txt"]);
  expect((await world.json(["wait", id])).verified).toBe(true);
});

test("a program that cannot be fetched is refused with the command that installs it", async () => {
  world.given(PLAIN);
  const env = {
    WAGGLE_CACHE: world.folder(),
    PIP_NO_INDEX: "1",
    PIP_FIND_LINKS: world.folder(),
    WAGGLE_NATS_BIN: undefined,
  };
  expect(await world.refused(["run", TASK, "--pipeline", "fast"], { env })).toMatch(
    /Could not fetch[\s\S]*(pip install \S+-bin==|conda install -c conda-forge \S+)/,
  );
});

test("a server that dies as it starts gets a second try, and no more", async () => {
  const real = await findProgram("temporal", homeOf(world.env), () => {});
  const flaky = join(world.folder(), "temporal");
  const env = { WAGGLE_TEMPORAL_BIN: flaky };
  writeFileSync(flaky, '#!/bin/sh\necho "address in use"; exit 1', { mode: 0o755 });
  expect(await world.refused(["up", "--workers", "0"], { env })).toMatch(
    /did not start.*\naddress in use\naddress in use\nTry/,
  );
  writeFileSync(flaky, `#!/bin/sh\nmkdir "$0.tried" && exit 1\nexec '${real}' "$@"`);
  expect(pidsOf(await world.json(["up", "--workers", "1"], 0, { env })).filter(startOf)).toHaveLength(3);
});

test("a server that dies after it has begun to listen is started again", async () => {
  const real = await findProgram("temporal", homeOf(world.env), () => {});
  const flaky = join(world.folder(), "temporal");
  const listenOnce = `net.createServer(() => process.exit(1)).listen(process.argv.at(-1), "127.0.0.1")`;
  const port = `$(echo "$@" | sed 's/.*--port \\([0-9]*\\).*/\\1/')`;
  writeFileSync(flaky, `#!/bin/sh\nmkdir "$0.tried" && exec node -e '${listenOnce}' ${port}\nexec '${real}' "$@"`, {
    mode: 0o755,
  });
  expect(pidsOf(await world.json(["up"], 0, { env: { WAGGLE_TEMPORAL_BIN: flaky } })).filter(startOf)).toHaveLength(3);
  expect(readFileSync(join(world.home, "stack/worker.log"), "utf8")).not.toContain("Cannot connect");
});
