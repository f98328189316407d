// What Waggle costs around a model that answers at once, as ratios to what this machine needs for the bare act.
import { execFile, execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { startModelServer } from "../test/support/model-server.js";
import { until } from "../test/support/processes.js";
import { Repository } from "../test/support/repository.js";
import { bash, byTurn, edit } from "../test/support/script.js";

const [FILES, TURNS, RUNS, AGENTS] = [500, 15, 5, 25];
const CLI = fileURLToPath(new URL("../dist/waggle.js", import.meta.url));
const range = (length) => Array.from({ length }, (_, index) => index);
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

const root = mkdtempSync(join(tmpdir(), "waggle-bench-"));
const script = byTurn(
  ...range(TURNS).map((n) => bash(`echo ${n}`)),
  // All in one file, as a wider change would call in reviewers.
  ...range(TURNS).map((n) => edit("src/0/0.js", `= ${n + 1};`, `= ${n + 2};`)),
);
const stalling = byTurn(bash("true"), () => new Promise(() => {}));
const model = await startModelServer((request) => (request.run.startsWith("stall") ? stalling : script)(request));
const { PATH, HOME, WAGGLE_CACHE, XDG_CACHE_HOME } = process.env;
const env = {
  PATH,
  HOME,
  WAGGLE_CACHE,
  XDG_CACHE_HOME,
  WAGGLE_HOME: join(root, "home"),
  WAGGLE_MODEL: "openai-chat/scripted",
  OPENAI_API_KEY: "dummy",
  OPENAI_BASE_URL: `${model.url}/v1`,
  GIT_CONFIG_GLOBAL: "/dev/null",
  GIT_AUTHOR_NAME: "Bench",
  GIT_COMMITTER_NAME: "Bench",
  EMAIL: "bench@example.com",
};
const sources = range(FILES).map((n) => [`src/${Math.floor(n / 50)}/${n}.js`, `exports.n${n} = 1;\n`]);
const repo = Repository.create(join(root, "repo"), env, {
  ...Object.fromEntries(sources),
  "waggle.yaml": "checks: [{ name: test, run: 'true' }]",
});

async function node(...args) {
  const began = Date.now();
  await promisify(execFile)(process.execPath, args, { cwd: repo.path, env });
  return Date.now() - began;
}

async function sample() {
  model.requests.length = 0;
  const began = Date.now();
  const whole = await node(CLI, "run", "Change some numbers", "--pipeline", "fast");
  const times = model.requests.map(({ at }) => at);
  const gaps = times.slice(1).map((at, turn) => at - times[turn]);
  return {
    "node -e 0": await node("-e", "0"),
    "--help": await node(CLI, "--help"),
    status: await node(CLI, "status"),
    "command to first request": times[0] - began,
    "a turn that runs a command": median(gaps.slice(0, TURNS)),
    "a turn that edits a file": median(gaps.slice(TURNS)),
    "last request to exit": began + whole - times.at(-1),
  };
}

/** The proportional set size of a process and all below it. */
function megabytesOf(pid) {
  const own = Number(readFileSync(`/proc/${pid}/smaps_rollup`, "utf8").match(/^Pss:\s+(\d+)/m)[1]) / 1024;
  const children = readFileSync(`/proc/${pid}/task/${pid}/children`, "utf8").split(" ").filter(Boolean);
  return children.reduce((sum, child) => sum + megabytesOf(child), own);
}

/** What the worker and its sandboxes take with many agents waiting for a reply, against what they take with none. */
async function reportMemory() {
  const [{ pid }] = JSON.parse(execFileSync(process.execPath, [CLI, "up", "--json"], { env })).workers;
  const idle = megabytesOf(pid);
  model.requests.length = 0;
  for (const _ of range(AGENTS)) await node(CLI, "run", "Stall", "--pipeline", "fast", "--detach");
  await until("every agent's second request", () => model.requests.length === 2 * AGENTS);
  const each = (megabytesOf(pid) - idle) / AGENTS;
  console.log(
    `worker ${idle.toFixed(0)} MB; each of ${AGENTS} agents adds ${each.toFixed(1)} MB, ${(each / idle).toFixed(3)} x the worker`,
  );
}

try {
  await sample();
  const samples = [];
  for (const _ of range(RUNS)) samples.push(await sample());
  const unit = median(samples.map((each) => each["node -e 0"]));
  console.log(`${FILES} files, ${RUNS} runs after a warm-up, ${cpus().length} cores, Node ${process.version}`);
  for (const name of Object.keys(samples[0])) {
    const values = samples.map((each) => each[name]);
    const spread = `(${Math.min(...values)} to ${Math.max(...values)})`;
    console.log(
      `${name.padEnd(28)} ${String(median(values)).padStart(5)} ms ${spread.padEnd(16)} ${(median(values) / unit).toFixed(1)} x node -e 0`,
    );
  }
  await reportMemory();
} finally {
  await node(CLI, "down");
  await model.close();
  execFileSync("chmod", ["-R", "u+rwX", root]);
  rmSync(root, { recursive: true });
}
