// A run of each pipeline and errand that the home of tasks lacks.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { FILES, replyTo } from "../test/support/fixture-errands.js";
import { until } from "../test/support/processes.js";

export const ERRANDS = { files: FILES, replyTo, fill };

async function fill(rig, github) {
  const runs = {};
  const start = async (name, status, args, more) => {
    const run = await rig.json(args, more);
    if (run.status !== status) throw new Error(`${name} is not ${status}: ${JSON.stringify(run.reason ?? run)}`);
    runs[name] = run.id;
    return run;
  };
  await rig.servers();
  await rig.waggle(["up"]);
  await finishTasks(rig, start);
  await leaveWaiting(rig, start);
  await useTracker(rig, github, start);
  await operate(rig, start);

  for (const { id, pipeline } of (await rig.json(["list"])).reverse())
    if (pipeline.startsWith("release-") || pipeline.startsWith("incident-")) runs[pipeline] = id;
  runs["batch-task"] = (await rig.json(["status", runs.batch])).tasks[0].run;
  const { id } = (await rig.json(["incident", "list"]))[0];
  const reports = ["full", "analyze", "review", "plan", "spec", "batch", "create", "patrol", "build", "release"];
  const readings = [["list"], ["incident", "show", id], ...reports.map((name) => ["status", runs[name]])];
  return { workflows: runs, readings: readings.map((args) => [...args, "--json"]) };
}

async function finishTasks(rig, start) {
  for (const name of ["auto", "light", "fix", "hotfix", "tdd"])
    await start(name, "done", ["run", name, "--pipeline", name, "--yes"]);
  await start("full", "done", ["run", "full", "--pipeline", "full", "--with", "docs", "--yes"]);
  await start("rivals", "done", ["run", "rivals", "--pipeline", "fast", "--compete", "2"]);
  await start("analyze", "done", ["analyze", "analyze"]);
  await start("spec", "done", ["spec", "spec", "--yes"]);
  await start("batch", "done", ["batch", backlog(rig, "first", "second"), "--pipeline", "fast"]);
  await start("audit", "done", ["review", "--all", "--fix", "--yes"]);
  const { repo } = rig;
  rig.repo = { path: join(rig.root, "project") };
  mkdirSync(rig.repo.path);
  await start("create", "done", ["create", "Know words", "--pipeline", "fast", "--yes"]);
  rig.repo = repo;
}

/** These go on where the fixture is opened, so they are started as on a cluster. */
async function leaveWaiting(rig, start) {
  const wait = (name, ...args) => start(`${name}-waiting`, "waiting", args, rig.cluster);
  await wait("analyze", "analyze", "deep", "--depth", "deep");
  await wait("plan", "plan", "plan");
  await wait("audit", "review", "--all", "--fix");
  await wait("lifecycle", "run", "lifecycle", "--pipeline", "lifecycle");
  await wait("batch", "batch", backlog(rig, "first", "asking"), "--pipeline", "fast", "--parallel", "1");
  const { id } = await wait("enterprise", "run", "enterprise", "--pipeline", "enterprise");
  await rig.waggle(["approve", id]);
  await rig.waggle(["wait", id]);
}

async function useTracker(rig, github, start) {
  const hosted = await github.createRepo({ name: "project" });
  const env = { GH_REPO: hosted.name };
  rig.repo.git("remote", "add", "origin", hosted.remote);
  rig.repo.git("checkout", "-qb", "work");
  rig.repo.commit({ "words/work": "known\n" });
  rig.repo.git("checkout", "-q", "trunk");
  rig.repo.git("push", "-q", "origin", "trunk", "work");
  const number = await hosted.openPull({ branch: "work" });
  await start("review", "done", ["review", "--pr", `${number}`, "--post", "--fix", "--yes"], env);
  await start("plan", "done", ["plan", "plan", "--file-issues", "--yes"], env);
  await start("patrol", "done", ["patrol"], env);
  const { id } = await start("follow", "running", ["follow", `${number}`, "--detach"], env);
  await until("its checks", async () => (await rig.json(["status", id])).checks.length);
  await hosted.merge(number);
  await start("follow", "done", ["wait", id]);
}

async function operate(rig, start) {
  await start("warm", "done", ["cache", "warm"]);
  await start("build", "done", ["build"]);
  await rig.waggle(["check", "--sign"]);
  await start("release", "done", ["release", "HEAD", "--yes"]);
  await rig.waggle(["release", "diff"]);
  await rig.waggle(["release", "logs", "web"]);
  await rig.waggle(["incident", "open", "It is slow"]);
  rig.repo.commit({ bad: "\n" });
  await rig.waggle(["check", "--sign"]);
  const { release } = await start("rollback", "failed", ["release", "HEAD", "--yes"]);
  rig.repo.git("rm", "-q", "bad");
  rig.repo.commit({ "test/good.test.sh": "test ! -e bad\n" });
  await rig.waggle(["incident", "close", release.incident.id]);
  await rig.waggle(["check", "--sign"]);
  await start("release-waiting", "waiting", ["release", "HEAD"], rig.cluster);
}

function backlog(rig, ...tasks) {
  const file = join(rig.root, "backlog.txt");
  writeFileSync(file, tasks.join("\n"));
  return file;
}
