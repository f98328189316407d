import { renameSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { Client } from "../../client/client.ts";
import { collectRuns } from "../../infra/bus/retention.ts";
import { homeOf } from "../../infra/system/home.ts";
import { DEFAULT_KEEP } from "../../schemas/home-config.ts";
import { backlog, byTaskId, requestsFor, runOf, SCRIPTS, statusesOf } from "../support/batches.js";
import { Fleet } from "../support/fleet.js";
import { until } from "../support/processes.js";
import { config, PLAIN } from "../support/projects.js";
import { ask, bash, byTurn, held, refusal, submit, write } from "../support/script.js";
import { requestsOf, testOf } from "../support/team.js";
import { useWorld } from "../support/world.js";

const world = useWorld();
const resolved = submit({ resolutions: [] });
const ownFile = ({ run }) => write(`${run.split("-")[0]}.txt`, "Here.\n");
const note = (word) => bash(`echo ${word} > notes.txt`);
const NODE_TESTS = { "waggle.yaml": config({ run: "node --test" }, { limits: { repairs: 1 } }) };

async function connect() {
  const client = await Client.connect(homeOf(world.env), () => {});
  onTestFinished(() => client.close());
  return client.bus;
}

test("a failure that the base has too is tolerated at every merge", async () => {
  const repo = world.given({ ...NODE_TESTS, "test/red.test.js": testOf("red", "false") }, ownFile);
  const run = await world.json(["batch", backlog(world, "One", "Two"), "--tolerate-base"]);
  expect([run.verified, repo.changed(run), requestsOf(world, "fixer")]).toEqual([false, ["one.txt", "two.txt"], []]);
});

test("what is said to a batch that has failed reaches the tasks that its resume goes on with", async () => {
  world.given(SCRIPTS, write("test/wrong.sh", "false\n"));
  const failed = await world.json(["batch", backlog(world, "Wrong test")], 1);
  await world.text(["say", failed.id, "Use true instead."]);
  world.script({ implementer: byTurn(write("test/wrong.sh", "true\n")) });
  await world.waggle(["resume", failed.id]);
  expect(requestsFor(world, "wrong")[0].text).toMatch("Use true instead.");
});

test("a conflict that a person has resolved, by merging the batch's branch into the task's, needs no fixer", async () => {
  const repo = world.given(PLAIN);
  world.script({
    implementer: byTaskId({ one: note("one"), two: note("two") }),
    fixer: byTurn(refusal(401, "authentication_error")),
  });
  const failed = await world.json(["batch", backlog(world, "One", "Two")], 1);
  repo.git("checkout", "-q", `waggle/${failed.tasks.find(({ status }) => status === "left-out").run}`);
  repo.git("merge", "-q", "--no-edit", "-X", "ours", failed.branch);
  repo.commit({ "notes.txt": "one\ntwo\n" });
  repo.git("checkout", "-q", "trunk");
  const run = await world.json(["resume", failed.id]);
  expect([run.verified, repo.delivered(run, "notes.txt").toString()]).toEqual([true, "one\ntwo\n"]);
});

test("a removal of tests that a person has allowed holds beside another task's new tests", async () => {
  const tests = { "test/old.test.js": testOf("old", "true"), "test/kept.test.js": testOf("kept", "true") };
  const repo = world.given({ ...NODE_TESTS, ...tests });
  const drop = [
    bash("rm test/old.test.js"),
    submit({ removedTests: [{ test: "old", reason: "The feature is gone." }] }),
  ];
  world.script({ implementer: byTaskId({ drop, add: write("test/new.test.js", testOf("new", "true")) }) });
  const { id } = await world.json(["batch", backlog(world, "Drop the old", "Add a test")], 3);
  await until("the other's merge", async () => statusesOf(await world.json(["status", id])).add === "merged");
  await world.text(["approve", id]);
  const run = await world.json(["wait", id]);
  expect([statusesOf(run), requestsOf(world, "fixer")]).toEqual([{ drop: "merged", add: "merged" }, []]);
  expect([run.verified, repo.changed(run)]).toEqual([true, ["test/new.test.js", "test/old.test.js"]]);
});

test("a task's run that began on others' work can be read, fetched, verified and revised, also from a subfolder", async () => {
  const inApp = Object.fromEntries(Object.entries(SCRIPTS).map(([path, text]) => [`app/${path}`, text]));
  const repo = world.given(inApp, ownFile);
  const file = backlog(world, "One", { task: "Two", dependsOn: ["one"] });
  const run = await world.json(["-C", `${repo.path}/app`, "batch", file]);
  const child = runOf(run, "two");
  expect([run.verified, repo.changed(run)]).toEqual([true, ["app/one.txt", "app/two.txt"]]);
  expect((await world.text(["diff", child])).match(/^\+\+\+ .*/gm)).toEqual(["+++ b/app/two.txt"]);
  expect(await world.text(["report", child])).toMatch("two.txt");
  await world.text(["export", child, "--out", world.folder()]);
  await world.text(["verify", `waggle/${child}`]);
  await world.text(["verify", run.branch]);
  repo.git("branch", "-D", `waggle/${child}`);
  await world.text(["fetch", child]);
  const replies = [write("more.txt", "More.\n")];
  world.script({ implementer: () => replies.pop() ?? submit() });
  await world.text(["revise", child, "Add more."]);
  expect(await world.text(["report", run.id])).toMatch(/What to watch.*two: its run has changed since it was merged/s);
});

test("a finished task whose revision has failed meanwhile is not merged", async () => {
  const [inTask, inMerge] = [held(), held()];
  const repo = world.given(PLAIN);
  const fixer = byTurn(inMerge.reply, resolved);
  world.script({
    implementer: byTaskId({ one: note("one"), two: note("two"), three: [ownFile, inTask.reply] }),
    fixer,
  });
  const { id } = await world.json(["batch", backlog(world, "One", "Two", "Three"), "--detach"]);
  await Promise.all([inTask.asked, inMerge.asked]);
  inTask.release(submit());
  await until("its finish", async () => statusesOf(await world.json(["status", id])).three === "finished");
  const replies = [write("three.txt", "Half.\n")];
  world.script({ implementer: () => replies.pop() ?? refusal(401, "authentication_error"), fixer });
  await world.text(["revise", runOf(await world.json(["status", id]), "three"), "Do it again."], 1);
  inMerge.release(note("both"));
  const run = await world.json(["wait", id], 1);
  expect([statusesOf(run).three, repo.changed(run)]).toEqual(["failed", ["notes.txt"]]);
});

test("the runs of an open batch are kept, and a task whose run is gone gets a new one", async () => {
  const repo = world.given(PLAIN);
  world.script({ implementer: byTaskId({ one: ownFile, two: ask("Which size?") }) });
  const asking = await world.json(["batch", backlog(world, "One", { task: "Two", dependsOn: ["one"] })], 3);
  const bus = await connect();
  await collectRuns(bus, { ...DEFAULT_KEEP, runAge: "1h" }, Date.now() + 7_200_000);
  expect((await bus.runs.get(runOf(asking, "one")))?.status).toBe("done");

  await world.text(["reject", asking.id]);
  await world.json(["wait", asking.id], 1);
  await bus.runs.deleteIf(runOf(asking, "two"), () => true);
  world.script({ implementer: byTurn(ownFile) });
  expect(repo.changed(await world.json(["resume", asking.id]))).toEqual(["one.txt", "two.txt"]);
});

test("workers that have their own disks and cannot reach the clone build a batch, and a failed task has its branch", async () => {
  const fleet = await Fleet.on(world);
  const bus = await connect();
  const repo = world.given(SCRIPTS);
  world.script({
    implementer: byTaskId({ one: note("one"), two: note("two"), wrong: write("test/wrong.sh", "false\n") }),
    fixer: byTurn(note("both"), resolved),
  });
  const file = backlog(world, "One", "Two", { task: "Wrong test", dependsOn: ["one", "two"] });
  const { id } = await fleet.json(["batch", file, "--detach"]);
  renameSync(repo.path, `${repo.path} away`);
  await Promise.all([fleet.worker("near"), fleet.worker("far")]);
  await until("its end", async () => (await bus.runs.get(id)).status === "failed");
  renameSync(`${repo.path} away`, repo.path);
  const run = await fleet.json(["wait", id], 1);
  expect([run.verified, repo.delivered(run, "notes.txt").toString()]).toEqual([true, "both\n"]);
  expect(repo.git("show", `waggle/${runOf(run, "wrong")}:test/wrong.sh`)).toBe("false");
});
