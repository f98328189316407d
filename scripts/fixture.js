// Stores what this version writes, for every later one to open: a whole home, and the histories of its workflows.
import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { historyToJSON } from "@temporalio/common/lib/proto-utils";
import { FILES, readingsOf, replyTo } from "../test/support/fixture.js";
import { startGitHub } from "../test/support/github.js";
import { until } from "../test/support/processes.js";
import { Rig } from "../test/support/rig.js";
import { withWorkflow } from "../test/support/temporal.js";
import { ROOT } from "./sources.js";

const [HOST, PACKAGE, FOLDER] = ["fixture", "/mnt", "/tmp/waggle-fixture"];

/** What is stored names the machine and the folders, so it is made under neutral ones. */
function startAgainInNamespaces() {
  const script = `hostname ${HOST}; mount --bind "$1" ${PACKAGE}; exec "$2" ${PACKAGE}/scripts/fixture.js`;
  execFileSync("unshare", ["--map-root-user", "--mount", "--uts", "sh", "-ec", script, "sh", ROOT, process.execPath], {
    stdio: "inherit",
  });
}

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

async function store(rig, target) {
  const runs = await rig.json(["list"]);
  rmSync(target, { recursive: true, force: true });
  mkdirSync(join(target, "histories"), { recursive: true });
  const [daemon] = await rig.json(["daemon", "status"]);
  for (const { id, title } of [...runs, { id: `${daemon.id}.${daemon.pool}`, title: "daemon" }]) {
    const history = await withWorkflow(rig.cluster.TEMPORAL_ADDRESS, id, (handle) => handle.fetchHistory());
    writeFileSync(join(target, "histories", `${title}.json.gz`), gzipSync(historyToJSON(history)));
  }
  const printed = [];
  for (const args of readingsOf(runs)) printed.push({ args, out: await rig.waggle(args) });
  writeFileSync(join(target, "printed.json.gz"), gzipSync(JSON.stringify(printed)));
  await rig.stop();
  const leftOut = ["--exclude=*.log", "--exclude=*.sample", "--owner=0", "--group=0"];
  execFileSync("tar", ["-czf", join(target, "home.tar.gz"), ...leftOut, "-C", rig.root, "home", "repo"]);
}

async function main() {
  const { version } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
  const stalls = ({ run, turn }) => /^(cancelled|running)/.test(run) && turn === 2;
  mkdirSync(FOLDER);
  const rig = await Rig.open(FILES, (request) => (stalls(request) ? new Promise(() => {}) : replyTo(request)), FOLDER);
  const github = await startGitHub({ folder: join(FOLDER, "github"), env: rig.env });
  Object.assign(rig.env, github.env);
  try {
    rig.configure({ keep: { runAge: "36500d", cacheAge: "36500d" } });
    await fill(rig, github);
    await store(rig, join(ROOT, "test/fixtures", version));
  } finally {
    await github.close();
    await rig.close();
  }
}

if (hostname() === HOST) await main();
else startAgainInNamespaces();
