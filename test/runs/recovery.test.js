import { rmSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { removeFolder } from "../../infra/system/files.ts";
import { startOf } from "../../infra/system/processes.ts";
import { append, givenFourTurns } from "../support/fleet.js";
import { longSleep, until } from "../support/processes.js";
import { BROKEN, config, PLAIN, TASK } from "../support/projects.js";
import { atOnce, bash, edit, held, refusal, submit, write } from "../support/script.js";
import { useWorld } from "../support/world.js";

const world = useWorld();
const turnsAsked = () => world.requests.map(({ turn }) => turn);
const kill = (...processes) => processes.map(({ pid }) => process.kill(pid, "SIGKILL"));

/** Starts a run, and returns when its third request is in flight. Asked again, that request is answered. */
async function interruptible(flags = [], options) {
  const third = givenFourTurns(world);
  const { id } = await world.json(["run", TASK, "--pipeline", "fast", "--detach", ...flags], 0, options);
  await third.asked;
  return { id, release: third.release };
}

async function expectWhole(id, turns, options) {
  const run = await world.json(["wait", id], 0, options);
  expect([run.verified, run.usage.calls, turnsAsked()]).toEqual([true, 4, turns]);
  expect(world.repo.delivered(run, "log.txt").toString()).toBe("one\ntwo\n");
}

test.each(["anthropic/claude-sonnet-5-5", "openai/gpt-6.1-sol", "openai-chat/scripted"])(
  "a killed worker that loses its disk repeats no journaled call and loses no edit, on %s",
  async (model) => {
    const { workers } = await world.json(["up"]);
    const { id } = await interruptible(["--model", model]);
    kill(...workers);
    await until("its end", () => !startOf(workers[0].pid));
    await removeFolder(join(world.home, "work"));
    await expectWhole(id, [0, 1, 2, 2, 3]);
    expect(world.requests[3].body).toEqual(world.requests[2].body);
    expect(world.requests[4].news).toMatch(/sandbox was restarted/);
  },
);

test("a worker killed in a command leaves no process, and the follower brings it back", async () => {
  const { workers } = await world.json(["up"]);
  const server = longSleep();
  const repo = world.given(
    PLAIN,
    atOnce(append("one"), bash(`echo two >> log.txt; setsid ${server.command} & sleep 3`)),
  );
  const following = world.start(["run", TASK, "--pipeline", "fast", "--json"]);
  await until("the command", server.running);
  kill(...workers);
  await until("the command's end", () => !server.running());
  const { code, out } = await following.ended;
  expect([code, turnsAsked()]).toEqual([0, [0, 1]]);
  expect(repo.delivered(JSON.parse(out), "log.txt").toString()).toBe("one\ntwo\n");
});

test("a run goes on after the whole stack is killed", async () => {
  const { temporal, nats, workers } = await world.json(["up"]);
  const { id } = await interruptible();
  kill(temporal, nats, ...workers);
  await expectWhole(id, [0, 1, 2, 2, 3]);
});

test("a run goes on after down, also if the first command back has no key", async () => {
  const { id } = await interruptible();
  const following = world.start(["wait", id]);
  await until("the follower", () => following.err.includes("implement"));
  await world.text(["down"]);
  expect(await following.ended).toMatchObject({ code: 2, err: expect.stringMatching(/stack was stopped/) });
  const keyless = { env: { OPENAI_API_KEY: undefined, ANTHROPIC_API_KEY: undefined } };
  await until("a notice", async () => /Waiting for a worker/.test(await world.text(["logs", id], 0, keyless)));
  await expectWhole(id, [0, 1, 2, 2, 3]);
});

test("a worker that is replaced keeps the reply that it has paid for", async () => {
  const { id, release } = await interruptible();
  const options = { env: { OPENAI_API_KEY: "dummy-key-second" } };
  await world.text(["up"], 0, options);
  release(append("two"));
  await expectWhole(id, [0, 1, 2, 3], options);
  expect(world.requests[3].headers.authorization).toBe("Bearer dummy-key-second");
});

test("a run whose pool has no worker says so and waits", async () => {
  world.given(PLAIN, write("a.txt", "a"));
  const following = world.start(["run", TASK, "--pipeline", "fast", "--pool", "big"]);
  await until("the notice", () => /"big" has no worker[\s\S]*starts from/.test(following.err));
  expect([(await world.json(["status"])).status, world.requests.length]).toEqual(["running", 0]);
  world.start(["worker", "--pool", "big"]);
  expect((await following.ended).code).toBe(0);
  const later = await world.run();
  expect((await world.json(["status"])).id).toBe(later.id);
});

test("a first byte and a check slower than the heartbeat timeout are not taken for a dead worker", async () => {
  world.given({ "waggle.yaml": config({ run: "test -f a.txt || sleep 13" }) }, () =>
    sleep(13_000, write("a.txt", "a")),
  );
  const events = await world.events(await world.run());
  expect([turnsAsked(), events.filter(({ agent }) => agent === "base").length]).toEqual([[0, 1], 1]);
});

test("fail, resume, fail, resume repeats no stage, and the same task afresh is a new run", async () => {
  const replies = [
    refusal(429, "insufficient_quota"),
    edit("double.js", "n * n", "n * 2"),
    refusal(429, "insufficient_quota"),
  ];
  world.given(
    BROKEN,
    edit("double.js", "n + 2", "n * n"),
    submit(),
    ...Array(2).fill(() => replies.shift() ?? submit()),
  );
  const { id, stages } = await world.run(1);
  expect(stages.map(({ status }) => status)).toEqual(["done", "done", "failed", "done"]);
  await world.text(["resume", id], 1);
  const run = await world.json(["resume", id]);
  expect([run.verified, turnsAsked()]).toEqual([true, [0, 1, 2, 2, 3, 3]]);
  const begun = (await world.events(run)).filter(({ type, status }) => type === "stage" && status === "running");
  expect(begun.map(({ name }) => name).join(" ")).toBe("intake implement verify deliver verify deliver verify deliver");

  world.requests.length = 0;
  expect((await world.run(1, "--max-calls", "1")).id).not.toBe(id);
  expect(turnsAsked()).toEqual([0]);
});

test("cancel ends a command or a model call, keeps the work, and the run can be resumed", async () => {
  const [pause, reply] = [longSleep(), held()];
  const repo = world.given(PLAIN, write("a.txt", "a"), reply.reply);
  const { id } = await world.run(0, "--detach");
  await reply.asked;
  expect(await world.json(["cancel", id])).toMatchObject({ status: "cancelled", reason: { code: "cancelled" } });
  await until("the request's end", () => world.requests[1].closed);

  reply.release(bash(`echo half >> log.txt; ${pause.command}`, 8));
  await world.text(["resume", id, "--detach"]);
  await until("the command", pause.running);
  await world.text(["cancel", id]);
  expect([pause.running(), repo.changed(await world.json(["wait", id], 4))]).toEqual([false, ["a.txt", "log.txt"]]);
  expect(repo.delivered(await world.json(["resume", id]), "log.txt").toString()).toBe("half\n");
});

test("a run that is cancelled while its worker is dead is cancelled, and keeps its work", async () => {
  const { workers } = await world.json(["up"]);
  const { id } = await interruptible();
  kill(...workers);
  const run = await world.json(["cancel", id]);
  expect([run.status, world.repo.changed(run)]).toEqual(["cancelled", ["double.js", "log.txt"]]);
});

test("a run that Temporal has lost goes on from its saved state", async () => {
  const { id } = await interruptible();
  await world.text(["down"]);
  for (const ending of ["", "-wal", "-shm"]) rmSync(join(world.home, `stack/temporal.db${ending}`), { force: true });
  await world.text(["resume", id, "--detach"]);
  await expectWhole(id, [0, 1, 2, 2, 3]);
});

test.each([3, 2100])(
  "a run that stops hands over what edits and commands did in turn, among %i files",
  async (count) => {
    const many = Array.from({ length: count }, (_, n) => [`in/${n % 3}/${n}.txt`, "old\n"]);
    const [a, b, c] = many.map(([path]) => path);
    const replies = [
      atOnce(edit(a, "old", "undone"), edit(b, "old", "one"), bash("true")),
      atOnce(bash(`git checkout ${a}; rm -r in/2; mkdir in/2`), write(c, "two\n")),
      atOnce(edit(`./${b}`, "one", "three"), edit(`in/../${c}`, "two", "four"), edit(c, "four", "five")),
    ];
    const repo = world.given({ ...PLAIN, ...Object.fromEntries(many) }, ...replies);
    const run = await world.json(["run", TASK, "--pipeline", "fast", "--max-calls", "3"], 1);
    expect([a, b, c].map((path) => repo.delivered(run, path).toString())).toEqual(["old\n", "three\n", "five\n"]);
    expect(repo.git("ls-tree", "--name-only", run.branch, "in/2/")).toBe(c);
  },
);
