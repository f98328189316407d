// Stores what this version writes, for every later one to open: whole homes, and the histories of their workflows.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import { brotliCompressSync, constants, gzipSync } from "node:zlib";
import { historyToJSON } from "@temporalio/common/lib/proto-utils";
import { FIXTURES } from "../test/support/fixture.js";
import { startGitHub } from "../test/support/github.js";
import { Rig } from "../test/support/rig.js";
import { withWorkflow } from "../test/support/temporal.js";
import { ERRANDS } from "./fixture-errands.js";
import { TASKS } from "./fixture-tasks.js";
import { ROOT } from "./sources.js";

const [HOST, PACKAGE, FOLDER] = ["fixture", "/mnt", "/tmp/waggle-fixture"];

/** Each has a repository's files, a model's script, and `fill`, which returns the workflows and the commands to store. */
const HOMES = { tasks: TASKS, errands: ERRANDS };

/** A home that is stored is never made again: later code has to open what earlier code wrote. */
async function main() {
  const { version } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
  for (const [name, home] of Object.entries(HOMES)) {
    const target = join(FIXTURES, version, name);
    if (existsSync(join(target, "home.tar.br"))) console.log(`${version}/${name} is stored already.`);
    else await make(home, target);
  }
}

async function make({ files, replyTo, fill }, target) {
  mkdirSync(FOLDER);
  const rig = await Rig.open(files, replyTo, FOLDER);
  const github = await startGitHub({ folder: join(FOLDER, "github"), env: rig.env });
  Object.assign(rig.env, github.env);
  try {
    rig.configure({ keep: { runAge: "36500d", cacheAge: "36500d" } });
    await store(rig, await fill(rig, github), target);
  } finally {
    await github.close();
    await rig.close();
  }
}

async function store(rig, { workflows, readings }, target) {
  mkdirSync(join(target, "histories"), { recursive: true });
  for (const [name, id] of Object.entries(workflows)) {
    const history = await withWorkflow(rig.cluster.TEMPORAL_ADDRESS, id, (handle) => handle.fetchHistory());
    writeFileSync(join(target, "histories", `${name}.json.gz`), gzipSync(historyToJSON(history)));
  }
  const printed = [];
  for (const args of readings) printed.push({ args, out: await rig.waggle(args) });
  writeFileSync(join(target, "printed.json.gz"), gzipSync(JSON.stringify(printed)));
  await rig.stop();
  writeFileSync(join(target, "home.tar.br"), archiveOf(rig));
}

/** The servers' files repeat themselves at distances that gzip does not see. */
function archiveOf({ root }) {
  const leftOut = ["*.log", "*.sample", "home/keys", "home/work"].map((pattern) => `--exclude=${pattern}`);
  const args = ["-c", ...leftOut, "--owner=0", "--group=0", "-C", root, "home", "repo"];
  const params = { [constants.BROTLI_PARAM_LGWIN]: 24, [constants.BROTLI_PARAM_QUALITY]: 10 };
  return brotliCompressSync(execFileSync("tar", args, { maxBuffer: 2 ** 30 }), { params });
}

/** What is stored names the machine and the folders, so it is made under neutral ones. */
function startAgainInNamespaces() {
  const script = `hostname ${HOST}; mount --bind "$1" ${PACKAGE}; exec "$2" ${PACKAGE}/scripts/fixture.js`;
  execFileSync("unshare", ["--map-root-user", "--mount", "--uts", "sh", "-ec", script, "sh", ROOT, process.execPath], {
    stdio: "inherit",
  });
}

if (hostname() === HOST) await main();
else startAgainInNamespaces();
