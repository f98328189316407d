import { expect, test } from "vitest";
import { longSleep, until } from "../support/processes.js";
import { config, PLAIN } from "../support/projects.js";
import { bash, submit, write } from "../support/script.js";
import { checkNamed, useWorld } from "../support/world.js";

const world = useWorld();
const CHANGE = write("a.txt", "a\n");

test("a command returns when its shell does, and what it left running dies with the agent", async () => {
  const [plain, detached] = [longSleep(), longSleep()];
  let alive;
  world.given(
    PLAIN,
    bash(`${plain.command} & echo ok`),
    bash(`setsid ${detached.command} & echo ok`),
    bash("sleep 0.3"),
    () => {
      alive = [plain.running(), detached.running()];
      return CHANGE;
    },
  );
  await world.run();
  expect(world.results.slice(0, 2)).toEqual(["ok", "ok"]);
  expect(alive).toEqual([true, true]);
  expect([plain.running(), detached.running()]).toEqual([false, false]);
});

test("a server outlives its command and another's timeout, and keeps its output to itself", async () => {
  const server = `node -e 'require("http").createServer((_, r) => { console.log("noise"); r.end("served") }).listen(8000)' &`;
  const client = `until node -e 'fetch("http://localhost:8000").then((r) => r.text()).then(console.log)' 2>/dev/null; do :; done`;
  world.given(PLAIN, bash(server), bash("sleep 60", 1), bash(client), CHANGE);
  await world.run();
  expect(world.results[2]).toBe("served");
});

test("what a background process writes after the last command is delivered", async () => {
  const wait = longSleep();
  const repo = world.given(PLAIN, bash(`(sleep 1; touch late.txt; ${wait.command}) &`), async () => {
    await until("the late file", wait.running);
    return submit();
  });
  expect(repo.changed(await world.run())).toEqual(["late.txt"]);
});

test("a timeout gives the partial output and kills the whole tree", async () => {
  const [child, runaway] = [longSleep(), longSleep()];
  let alive;
  const script = `trap '' TERM; echo partial; ${child.command} & (env -i setsid ${runaway.command} &); wait`;
  world.given(PLAIN, bash(script, 2), () => {
    alive = [child.running(), runaway.running()];
    return CHANGE;
  });
  await world.run();
  expect(world.results[0]).toMatch(/^partial\n\[Timed out after 2 s/);
  expect(alive).toEqual([false, false]);
});

test("nothing waits for an editor, a pager or input", async () => {
  world.given(
    PLAIN,
    bash("git commit --amend && echo amended"),
    bash("cat; read -r x; echo done"),
    bash("git -p log"),
    CHANGE,
  );
  await world.run();
  expect(world.results.slice(0, 3)).toEqual([
    expect.stringMatching(/amended$/),
    "done",
    expect.stringMatching(/chore: a step$/),
  ]);
});

test("a check that never ends has not passed, whatever it printed", async () => {
  const watch = longSleep();
  const check = { run: `node --test --test-reporter=tap; ${watch.command}`, timeout: "1s" };
  world.given({ "waggle.yaml": config(check, { limits: { repairs: 0 } }) }, CHANGE);
  const run = await world.run(1, "--tolerate-base");
  expect([run.reason.code, run.verified, checkNamed(run, "test").status]).toEqual(["checks", false, "timeout"]);
  expect(watch.running()).toBe(false);
});

test("output is well-formed text without NULs or colour codes, and a flood keeps its start, end and exit code", async () => {
  world.given(
    PLAIN,
    bash("echo FIRST; yes | head -c 700000000; echo LAST; exit 3"),
    bash(String.raw`printf 'a\0b \033[31mred\033[0m \xff\xf0\x9f \033]0;title\a'; echo end > /dev/stderr`),
    CHANGE,
  );
  await world.run();
  expect(world.results[0]).toMatch(
    /^FIRST\n[y\n]+\[… \d{9} bytes left out …\][y\n]+LAST\n\[Output clipped.*\n\[Exit code 3\]$/,
  );
  expect(world.results[0].length).toBeLessThan(25_000);
  expect(world.results[1]).toBe("ab red \ufffd\ufffd end");
});

test("the sandbox outlives a command that kills all it can, or breaks its own git", async () => {
  const repo = world.given(
    PLAIN,
    bash("kill 0; kill -9 -1"),
    bash("kill -9 $PPID $$"),
    bash("rm -rf .git; echo $# > a.txt"),
  );
  expect(repo.delivered(await world.run(), "a.txt").toString()).toBe("0\n");
});
