// The costs that a cluster is sized by: many agents at once, one very long agent, and the price of syncing each write.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readFileSync, readlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { connect } from "nats";
import { until } from "../test/support/processes.js";
import { median, Rig, range } from "../test/support/rig.js";
import { bash, edit, held, submit } from "../test/support/script.js";
import { withWorkflow } from "../test/support/temporal.js";
import { cpuMsOf, megabytesOf } from "./measure.js";

const [FILES, AGENTS, TURNS, LONG_TURNS, WRITES] = [500, 100, 20, 2000, 1000];
const RESULT_BYTES = 2000;
const [first, last] = [held(), held()];
const waiting = { first: 0, last: 0 };
const marks = [];

const SCRIPTS = {
  warm: ({ turn }) => (turn ? submit() : edit("src/0/0.js", "= 1;", "= 2;")),
  many({ turn }) {
    if (turn === 1) waiting.first++;
    if (turn === 1) return first.reply();
    if (turn === TURNS + 1) waiting.last++;
    if (turn === TURNS + 1) return last.reply();
    return turn % 2 || !turn
      ? bash(`yes ${turn} | head -c ${RESULT_BYTES}`)
      : edit("src/0/0.js", `= ${turn / 2};`, `= ${turn / 2 + 1};`);
  },
  long({ role }) {
    if (role === "summarizer") return { text: "Still counting." };
    const turn = marks.push(ownMegabytes());
    if (turn < LONG_TURNS) return bash(`yes ${turn} | head -c 20000`);
    return turn === LONG_TURNS
      ? bash('for part in 1 2 3 4 5; do yes "line $part" | head -c 10M > $part.txt; done')
      : submit();
  },
};

const sources = range(FILES).map((n) => [`src/${Math.floor(n / 50)}/${n}.js`, `exports.n${n} = 1;\n`]);
const check = "test ! -f 5.txt || yes a line of the log | head -c 50M";
const rig = await Rig.open(
  { ...Object.fromEntries(sources), "waggle.yaml": `checks: [{ name: test, run: '${check}' }]` },
  (request) => {
    rig.model.requests.length = 0;
    return SCRIPTS[request.run.split("-")[0]](request);
  },
);
const run = (task, ...flags) =>
  rig.json(["run", task, "--pipeline", "fast", "--max-calls", "5000", ...flags], rig.cluster);
const ownMegabytes = (field = "VmRSS") =>
  readFileSync(`/proc/${pids.worker}/status`, "utf8").match(`${field}:\\s+(\\d+)`)[1] / 1024;
const each = (measure) => Object.fromEntries(Object.entries(pids).map(([name, pid]) => [name, measure(pid)]));
const storedBytes = async () => (await rig.json(["fleet", "status"], rig.cluster)).storage.bytes;
const pids = {};

function report(what, after, before, count, unit) {
  const parts = Object.keys(pids).map((name) => `${name} ${((after[name] - before[name]) / count).toFixed(2)}`);
  console.log(`${what}: ${parts.join(", ")} ${unit}`);
}

async function manyAgents() {
  const [idle, cpuIdle, bytesIdle] = [each(megabytesOf), each(cpuMsOf), await storedBytes()];
  console.log(
    "idle, MB:",
    each((pid) => Math.round(megabytesOf(pid))),
  );
  const ids = [];
  for (const _ of range(AGENTS)) ids.push((await run("many", "--detach")).id);
  await until("every agent", () => waiting.first === AGENTS, 600_000);
  const cpuStarted = each(cpuMsOf);
  await sleep(20_000);
  const [cpuWaited, bytesStarted] = [each(cpuMsOf), await storedBytes()];
  first.release(bash("true"));
  await until("every agent's last turn", () => waiting.last === AGENTS, 600_000);
  const [cpuWorked, busy, bytesWorked] = [each(cpuMsOf), each(megabytesOf), await storedBytes()];
  last.release(submit());
  for (const id of ids) if (!(await rig.json(["wait", id], rig.cluster)).verified) throw new Error(`${id} failed.`);
  const outside = Object.fromEntries(
    Object.entries(each(cpuMsOf)).map(([name, ms]) => [name, ms - cpuWorked[name] + cpuStarted[name]]),
  );
  report(`each of ${AGENTS} agents`, busy, idle, AGENTS, "MB");
  report("a second of an agent's waiting", cpuWaited, cpuStarted, AGENTS * 20, "ms of processor");
  report("a turn", cpuWorked, cpuWaited, AGENTS * TURNS, "ms of processor");
  report("a run, without its turns", outside, cpuIdle, AGENTS, "ms of processor");
  const [turnBytes, allBytes] = [bytesWorked - bytesStarted, (await storedBytes()) - bytesIdle];
  console.log(
    `NATS stores ${Math.round(turnBytes / AGENTS / TURNS)} B a turn, and ${Math.round((allBytes - turnBytes) / AGENTS)} B a run besides`,
  );
}

async function longAgent() {
  const { id, verified } = await run("long");
  const { historySize } = await withWorkflow(rig.cluster.TEMPORAL_ADDRESS, id, (handle) => handle.describe());
  const [early, ...later] = range(4).map((quarter) =>
    median(marks.slice((quarter * LONG_TURNS) / 4, ((quarter + 1) * LONG_TURNS) / 4)),
  );
  const ratios = later.map((megabytes) => (megabytes / early).toFixed(2));
  console.log(`${LONG_TURNS} turns of 20 KB, verified ${verified}: history ${historySize} B`);
  console.log(`worker ${early.toFixed(0)} MB in the first quarter of them, and then ${ratios.join(", ")} x that`);
  console.log(`its peak, with a diff and a log of 50 MB each: ${(ownMegabytes("VmHWM") / early).toFixed(2)} x`);
}

async function writesWith(program, interval) {
  const cwd = join(rig.root, `nats-${interval}`);
  mkdirSync(cwd);
  writeFileSync(
    join(cwd, "nats.conf"),
    `listen: "127.0.0.1:-1"\njetstream { store_dir: ".", sync_interval: ${interval} }`,
  );
  const server = spawn(program, ["--config", "nats.conf"], { cwd, env: {} });
  let log = "";
  server.stderr.on("data", (text) => (log += text));
  try {
    await until("NATS", () => log.includes("Server is ready"));
    const nats = await connect({ servers: log.match(/client connections on (\S+)/)[1] });
    await (await nats.jetstreamManager()).streams.add({ name: "bench", subjects: ["bench"] });
    const began = performance.now();
    for (const _ of range(WRITES)) await nats.jetstream().publish("bench", Buffer.alloc(4096));
    await nats.close();
    return (performance.now() - began) / WRITES;
  } finally {
    server.kill();
    await once(server, "close");
  }
}

try {
  const { temporal, nats } = await rig.servers();
  Object.assign(pids, {
    worker: rig.worker("worker", "--slots", `${AGENTS}`).pid,
    temporal: temporal.pid,
    nats: nats.pid,
  });
  await run("warm");
  await longAgent();
  process.kill(pids.worker, "SIGKILL");
  pids.worker = rig.worker("second", "--slots", `${AGENTS}`).pid;
  await run("warm");
  await manyAgents();
  const program = readlinkSync(`/proc/${nats.pid}/exe`);
  const [lazy, always] = [await writesWith(program, "2m"), await writesWith(program, "always")];
  console.log(
    `a write of 4 KB: ${lazy.toFixed(2)} ms with sync_interval 2m, ${always.toFixed(2)} ms with always, ${(always / lazy).toFixed(1)} x`,
  );
} finally {
  await rig.close();
}
