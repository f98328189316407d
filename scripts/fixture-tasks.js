// Runs of the common pipelines in every state, and a daemon.
import { FILES, readingsOf, replyTo } from "../test/support/fixture.js";
import { until } from "../test/support/processes.js";

const stalls = ({ run, turn }) => /^(cancelled|running)/.test(run) && turn === 2;

export const TASKS = {
  files: FILES,
  replyTo: (request) => (stalls(request) ? new Promise(() => {}) : replyTo(request)),
  fill,
};

async function fill(rig, github) {
  const run = (task, pipeline, flags, env) => rig.json(["run", task, "--pipeline", pipeline, ...flags], env);
  const stalled = (task) =>
    until(task, () => rig.model.requests.some(({ run, turn }) => run.startsWith(task) && turn === 2));
  await run("done", "standard", ["--yes"]);
  const cancelled = await run("cancelled", "fast", ["--detach"]);
  await stalled("cancelled");
  await rig.waggle(["cancel", cancelled.id]);
  await rig.waggle(["channel", "send", "notes", "Money is kept in cents.", "--as", "ada"]);
  await rig.waggle(["memory", "add", "Money is kept in cents.", "--global"]);

  // These go on where the fixture is opened, so they are started as on a cluster. Two disks bring in a worker's own queue.
  await rig.servers();
  const workers = ["east", "west"].map((name) => rig.worker(name));
  await until("the workers", () => workers.every(({ log }) => log.includes('"ready"')));
  await run("failed", "fast", ["--max-calls", "2"], rig.cluster);
  await run("waiting", "standard", [], rig.cluster);
  await run("running", "fast", ["--detach"], rig.cluster);
  await stalled("running");
  await until("its base's checks", () => workers.some(({ log }) => /"run":"running.*onBase/.test(log)));
  await followIssue(rig, github);

  const runs = await rig.json(["list"]);
  const [daemon] = await rig.json(["daemon", "status"]);
  const workflows = Object.fromEntries(runs.map(({ title, id }) => [title, id]));
  return { workflows: { ...workflows, daemon: `${daemon.id}.${daemon.pool}` }, readings: readingsOf(runs) };
}

/** A daemon's run that has fixed CI once, and waits on its pull request. */
async function followIssue(rig, github) {
  const hosted = await github.createRepo({ name: "project" });
  rig.repo.git("push", "-q", hosted.remote, "trunk");
  await hosted.openIssue({ title: "following", labels: ["ready-to-build"] });
  await rig.waggle(["daemon", "start", "--repo", hosted.name, "--pipeline", "fast", "--interval", "24h"], rig.cluster);
  const { head } = await until("its pull request", () => hosted.pulls()[0]);
  await hosted.check(head, "build", "failure", { log: "error: the log is short" });
  await until("its fix", () => hosted.pulls()[0].body.includes("F1"));
}
