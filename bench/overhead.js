// What Waggle costs around a model that answers at once, as ratios to what this machine needs for the bare act.
import { execFile } from "node:child_process";
import { cpus } from "node:os";
import { promisify } from "node:util";
import { CLI, median, Rig, range } from "../test/support/rig.js";
import { bash, byTurn, edit } from "../test/support/script.js";

const [FILES, TURNS, RUNS] = [500, 15, 5];

const script = byTurn(
  ...range(TURNS).map((n) => bash(`echo ${n}`)),
  // All in one file, as a wider change would call in reviewers.
  ...range(TURNS).map((n) => edit("src/0/0.js", `= ${n + 1};`, `= ${n + 2};`)),
);
const sources = range(FILES).map((n) => [`src/${Math.floor(n / 50)}/${n}.js`, `exports.n${n} = 1;\n`]);
const rig = await Rig.open(
  { ...Object.fromEntries(sources), "waggle.yaml": "checks: [{ name: test, run: 'true' }]" },
  script,
);
const { model, repo, env } = rig;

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
} finally {
  await rig.close();
}
