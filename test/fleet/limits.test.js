import { expect, test } from "vitest";
import { append, byTask } from "../support/fleet.js";
import { longSleep } from "../support/processes.js";
import { config, PLAIN } from "../support/projects.js";
import { bash, byTurn, held, submit, write } from "../support/script.js";
import { withWorkflow } from "../support/temporal.js";
import { checkNamed, useWorld } from "../support/world.js";

const world = useWorld();
const MEGABYTE = 2 ** 20;
const ALLOCATE = `node -e 'for (const all = []; all.length < 100; ) all.push(Buffer.alloc(1e7, 1)); setInterval(() => {}, 1000)'`;

// Both commands have an end of their own, far past the limit, in case the limit should not hold.
test("a command that forks or allocates is killed with the cause, and the worker and another run live", async () => {
  world.configure({ sandboxLimits: { processes: 64, memory: "200MB" } });
  const [child, waiting] = [longSleep(), held()];
  const forks = `breed() { if [ $1 -gt 0 ]; then breed $(($1 - 1)) & breed $(($1 - 1)) & fi; ${child.command}; }; breed 7`;
  const repo = world.given({
    "waggle.yaml": config({ run: `test ! -f greedy.txt || ${ALLOCATE}` }, { limits: { repairs: 0 } }),
  });
  const greedy = byTurn(bash(forks), bash(ALLOCATE), write("greedy.txt", "\n"));
  world.script({ implementer: byTask({ greedy, modest: byTurn(append("one"), waiting.reply) }) });
  const { workers } = await world.json(["up"]);
  const modest = await world.json(["run", "modest", "--pipeline", "fast", "--detach"]);
  const run = await world.json(["run", "greedy", "--pipeline", "fast"], 1);
  const told = world.requests.filter((request) => request.run === run.id).map(({ news }) => news);
  expect(told[1]).toContain("started more than 64 processes");
  expect(told[2]).toContain("used more than 200 MB of memory");
  expect([checkNamed(run, "test").detail, child.running()]).toEqual([
    "killed, because it used more than 200 MB of memory",
    false,
  ]);
  waiting.release(submit());
  expect([repo.changed(await world.json(["wait", modest.id])), (await world.json(["up"])).workers]).toEqual([
    ["log.txt"],
    workers,
  ]);
});

test("500 turns with results of 20 KB, a diff of 50 MB and a log of 50 MB stay out of the history", async () => {
  world.configure({ prices: { "openai-chat/scripted": { contextTokens: 40_000 } } });
  const repo = world.given({ ...PLAIN, "waggle.yaml": config({ run: "yes 'a line of the log' | head -c 50M" }) });
  let turns = 0;
  const large = 'for part in 1 2 3 4 5; do yes "a line of part $part" | head -c 10M > $part.txt; done';
  world.script({
    implementer: () =>
      ++turns < 500 ? bash(`yes ${turns}-of-500 | head -c 20000`) : turns === 500 ? bash(large) : submit(),
    summarizer: () => {
      world.requests.length = 0;
      return { text: "Still counting." };
    },
  });
  const run = await world.run(0, "--max-calls", "1000");
  expect([run.verified, turns, repo.git("cat-file", "-s", `${run.branch}:5.txt`)]).toEqual([
    true,
    501,
    `${10 * MEGABYTE}`,
  ]);
  const { historySize } = await withWorkflow((await world.json(["up"])).temporal.address, run.id, (handle) =>
    handle.describe(),
  );
  expect(historySize).toSatisfy((bytes) => bytes > 0 && bytes < MEGABYTE / 10);
}, 300_000);
