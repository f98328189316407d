import { join } from "node:path";
import { expect, test } from "vitest";
import { removeFolder } from "../../infra/system/files.ts";
import { startOf } from "../../infra/system/processes.ts";
import { backlog, byTaskId, requestsFor, runOf, SCRIPTS, statusesOf } from "../support/batches.js";
import { once } from "../support/fleet.js";
import { until } from "../support/processes.js";
import { BROKEN, config, MEND, PLAIN } from "../support/projects.js";
import { ask, atOnce, bash, byTurn, held, refusal, submit, write } from "../support/script.js";
import { finding, findings, givenTeam, requestsOf, resolving, testOf } from "../support/team.js";
import { withWorkflow } from "../support/temporal.js";
import { useTracking } from "../support/tracking.js";
import { useWorld } from "../support/world.js";

const world = useWorld();
const tracking = useTracking(world);
const resolved = submit({ resolutions: [] });
const ownFile = ({ run }) => write(`${run.split("-")[0]}.txt`, "Here.\n");
const turnsOf = (id) => requestsFor(world, id).map(({ turn }) => turn);
const start = (file, ...flags) => world.json(["batch", file, "--detach", ...flags]);

test("a worker that is killed and loses its disk repeats no journaled call, in a task or in a merge", async () => {
  const [inTask, inMerge] = [held(), held()];
  const repo = world.given(PLAIN);
  const note = (word) => bash(`echo ${word} > notes.txt`);
  world.script({
    implementer: byTaskId({ one: note("one"), two: note("two"), three: [ownFile, once(inTask, submit())] }),
    fixer: byTurn(bash("printf 'one\\ntwo\\n' > notes.txt"), once(inMerge, resolved)),
  });
  const { id } = await start(backlog(world, "One note", "Two notes", { task: "Three", dependsOn: ["one", "two"] }));
  for (const gate of [inMerge, inTask]) {
    await gate.asked;
    const [{ pid }] = (await world.json(["up"])).workers;
    process.kill(pid, "SIGKILL");
    await until("its end", () => !startOf(pid));
    await removeFolder(join(world.home, "work"));
    await world.text(["up"]);
  }
  const run = await world.json(["wait", id]);
  expect([run.verified, repo.delivered(run, "notes.txt").toString()]).toEqual([true, "one\ntwo\n"]);
  expect([turnsOf("one"), turnsOf("three"), turnsOf("batch"), run.usage.calls]).toEqual([
    [0, 1],
    [0, 1, 1],
    [0, 1, 1],
    8,
  ]);
  expect(await world.text(["report", id])).toMatch(/What to watch.*it conflicted with other tasks/s);
});

test("one budget is for all tasks, and a resume pays for nothing twice, across a history that starts afresh", async () => {
  const repo = world.given(PLAIN, ownFile);
  const names = "abcdefghijklmnop".split("");
  const failed = await world.json(["batch", backlog(world, ...names), "--max-calls", "9", "--parallel", "3"], 1);
  expect([failed.reason.code, failed.usage.calls, world.requests.length]).toEqual(["budget", 9, 9]);
  expect(failed.reason.message).toMatch(`waggle resume ${failed.id} --max-calls 18`);
  expect(repo.changed(failed).length).toBeGreaterThanOrEqual(3);

  const run = await world.json(["resume", failed.id, "--max-calls", "32"]);
  expect([run.verified, run.children.length, run.usage.calls, world.requests.length]).toEqual([true, 16, 32, 32]);
  expect(repo.changed(run)).toEqual(names.map((name) => `${name}.txt`));
  const { temporal } = await world.json(["up"]);
  const { events } = await withWorkflow(temporal.address, `${run.id}.2`, (handle) => handle.fetchHistory());
  expect(events[0].workflowExecutionStartedEventAttributes.continuedExecutionRunId).toBeTruthy();
  expect((await world.json(["status"])).id).toBe(run.id);
});

test("a task's question is the batch's, and a rejection ends only that task", async () => {
  const repo = world.given(PLAIN);
  world.script({
    implementer: byTaskId({ one: [ask("Which colour?"), ownFile], two: ask("Which size?"), three: ownFile }),
  });
  const asking = await world.json(["batch", backlog(world, "One", "Two", "Three"), "--parallel", "1"], 3);
  expect(asking.question.text).toBe(`Task one (${runOf(asking, "one")}) asks:\nWhich colour?`);
  await world.text(["say", asking.id, "Keep it short."]);
  await world.text(["answer", asking.id, "Green."]);
  expect((await world.json(["wait", asking.id], 3)).question.text).toMatch("Which size?");
  await world.text(["reject", asking.id]);
  const run = await world.json(["wait", asking.id], 1);
  expect([run.reason.code, statusesOf(run)]).toEqual(["rejected", { one: "merged", two: "failed", three: "merged" }]);
  expect(repo.changed(run)).toEqual(["one.txt", "three.txt"]);
  expect(requestsFor(world, "one").at(-1).text).toMatch(/Green\..*Keep it short\./s);
  expect(requestsFor(world, "three")[0].text).toMatch("Keep it short.");
});

test("pause and cancel reach the tasks, whose work is kept for a resume", async () => {
  const [first, second] = [held(), held()];
  const repo = world.given(PLAIN);
  world.script({ implementer: byTaskId({ one: ownFile, two: [first.reply, once(second, submit())], three: ownFile }) });
  const { id } = await start(backlog(world, "One", "Two", "Three"), "--parallel", "1");
  await first.asked;
  await world.text(["pause", id]);
  const child = runOf(await world.json(["status", id]), "two");
  await until("the order", async () => (await world.text(["channel", "read", child])).includes("next turn"));
  first.release(write("two.txt", "Half.\n"));
  const paused = await world.json(["wait", id], 3);
  expect([paused.status, (await world.json(["status", child])).status, repo.changed(paused)]).toEqual([
    "paused",
    "paused",
    ["one.txt"],
  ]);

  await world.text(["resume", id, "--detach"]);
  await second.asked;
  await world.text(["cancel", id]);
  await world.json(["wait", id], 4);
  const stopped = await world.json(["status", child]);
  expect([stopped.status, repo.changed(stopped), requestsFor(world, "three")]).toEqual(["cancelled", ["two.txt"], []]);

  const run = await world.json(["resume", id]);
  expect([repo.changed(run), turnsOf("two")]).toEqual([
    ["one.txt", "three.txt", "two.txt"],
    [0, 1, 1],
  ]);
});

test.each([
  ["deletes the tests that either has brought", "rm test/one.test.js test/two.test.js", /integrity/],
  [
    "undoes the task",
    "git checkout HEAD~1 -- . && git diff --name-only --diff-filter=A HEAD~1 HEAD | xargs rm",
    /left nothing of it/,
  ],
  [
    "deletes the test of the task at hand",
    "rm $(git diff --name-only HEAD~1 HEAD -- test); sed -i 's/=== 1/=== 2/' test/*.test.js",
    /integrity/,
  ],
])("a task is left out if its fixer %s", async (_, command, why) => {
  const repo = world.given({
    ...BROKEN,
    "double.js": "exports.double = (n) => n * 2;\n",
    "waggle.yaml": config({ run: "node --test" }, { limits: { repairs: 1 } }),
  });
  const alone = (name) => [
    write(`${name}.flag`, "\n"),
    write(
      `test/${name}.test.js`,
      testOf(name, `require("fs").readdirSync(".").filter((it) => it.endsWith(".flag")).length === 1`),
    ),
  ];
  world.script({
    implementer: byTaskId({ one: alone("one"), two: alone("two") }),
    fixer: byTurn(bash(command), resolved),
  });
  const run = await world.json(["batch", backlog(world, "One", "Two")], 1);
  expect(run.tasks.find(({ status }) => status === "left-out").why).toMatch(why);
  expect([run.verified, repo.changed(run).length]).toEqual([true, 2]);
});

test("a person's commit on a failed task's branch is taken in", async () => {
  const repo = world.given(SCRIPTS, write("test/wrong.sh", "false\n"));
  const failed = await world.json(["batch", backlog(world, "Wrong test")], 1);
  expect([failed.branch, statusesOf(failed)]).toEqual([null, { wrong: "failed" }]);
  repo.git("checkout", "-q", `waggle/${failed.children[0]}`);
  repo.commit({ "test/wrong.sh": "true\n" });
  repo.git("checkout", "-q", "trunk");
  const run = await world.json(["resume", failed.id]);
  expect([run.verified, repo.delivered(run, "test/wrong.sh").toString()]).toEqual([true, "true\n"]);
});

test("a provider that refuses every task stops the batch early, and a resume does them all", async () => {
  world.given(PLAIN, refusal(401, "authentication_error"));
  const failed = await world.json(["batch", backlog(world, ..."abcdefghijk"), "--parallel", "2"], 1);
  expect([failed.reason.code, failed.children.length < 11]).toEqual(["model", true]);
  world.script({ implementer: byTurn(ownFile) });
  expect(world.repo.changed(await world.json(["resume", failed.id]))).toHaveLength(11);
});

test("the whole of a batch that touches a high-risk path is reviewed", async () => {
  world.given(PLAIN, write("auth/login.js", "Here.\n"));
  const run = await world.json(["batch", backlog(world, "Login"), "--yes"]);
  expect(run.stages.map(({ name }) => name)).toEqual(["intake", "batch", "review", "deliver"]);
  expect(requestsOf(world, "security-reviewer").map((request) => request.run)).toEqual([run.children[0], run.id]);
  await world.text(["verify", run.branch]);
});

test("the fixer of that review cannot take away a test that a task has brought", async () => {
  const own = atOnce(
    write("auth/login.js", "Here.\n"),
    write("test/login.test.js", 'test("logs in", () => assert.ok(login()));\n'),
  );
  const objects = ({ run, turn }) =>
    run.endsWith("-1") ? findings() : findings(...(turn ? [] : [finding("It is slow")]));
  givenTeam(world, {
    implementer: (request) => (request.run.endsWith("-1") ? byTurn(own) : byTurn())(request),
    reviewer: objects,
    fixer: resolving("fixed", bash("rm test/login.test.js; echo Quick. >> auth/login.js")),
  });
  const run = await world.json(["batch", backlog(world, "Login"), "--yes"], 1);
  expect(run.reason).toMatchObject({ code: "checks", message: expect.stringMatching(/integrity: .*login\.test\.js/) });
  expect((await world.json(["resume", run.id], 1)).verified).toBe(false);
});

test("each issue gets a pull request that holds its own work and what that needs", async () => {
  const hosted = await tracking.given({ ...PLAIN, "double.js": BROKEN["double.js"] });
  world.script({ implementer: byTaskId({ one: MEND, two: ownFile, three: ownFile }) });
  for (const [title, body] of [
    ["One", ""],
    ["Two", ""],
    ["Three", "Depends on #1."],
  ])
    await hosted.openIssue({ title, body });
  const flags = ["--issues", "3,1,2", "--pr", "--pipeline", "fast", "--parallel", "1"];
  const run = await world.json(["batch", ...flags]);
  expect([run.pullRequest, world.repo.changed(run)]).toEqual([null, ["double.js", "three.txt", "two.txt"]]);
  const held = {};
  for (const child of await Promise.all(run.children.map((id) => world.json(["status", id])))) {
    expect([child.status, child.pullRequest.state]).toEqual(["running", "open"]);
    held[child.issue.key.split("#")[1]] = tracking
      .git(hosted, "diff", "--name-only", "trunk", child.branch)
      .split("\n");
  }
  expect(held).toEqual({ 1: ["double.js"], 2: ["two.txt"], 3: ["double.js", "three.txt"] });
  expect(await world.text(["status", run.id])).toMatch(/their pull requests.*Next +waggle report \S+\n$/s);
});
