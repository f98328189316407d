// One harness, with a repository and a scripted model of its own.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Rig, range } from "../test/support/rig.js";
import { WAGGLE } from "./peers.js";

export const ROUNDS = Number(process.env.BENCH_ROUNDS ?? 5);
export const EDITED = "src/0/0.js";
export const lineFor = (value) => `exports.value = ${value};`;

/** This many files of one line, in folders of 50, and a check that does nothing. */
export function sources(count) {
  const files = range(count).map((n) => [`src/${Math.floor(n / 50)}/${n}.js`, `${lineFor(n)}\n`]);
  return { ...Object.fromEntries(files), "waggle.yaml": "checks: [{ name: test, run: 'true' }]" };
}

export class Trial {
  /** `script(request, harness)` answers in the harness's words. */
  static async open(harness, files, script) {
    const rig = await Rig.open(files, (request) => script(request, harness), undefined, { isLenient: true });
    return Object.assign(new Trial(), { harness, rig, name: harness.name });
  }

  /** The child has `began`, and `ended`, which rejects unless it exits with 0. */
  start(task, flags) {
    const { root, model, repo, env: own } = this.rig;
    const home = join(root, "peer");
    mkdirSync(home, { recursive: true });
    const { command, env } = this.harness.launch({ task, flags, home, url: `${model.url}/v1` });
    const whole = this.harness === WAGGLE ? own : { PATH: own.PATH, HOME: home, ...env };
    const began = performance.now();
    const child = spawn(command[0], command.slice(1), {
      cwd: repo.path,
      env: whole,
      stdio: ["ignore", "pipe", "pipe"],
    });
    let output = "";
    for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => (output += text));
    const ended = once(child, "close").then(([code]) => {
      if (code !== 0) throw new Error(`${this.name} ended with ${code}:\n${output.slice(-2000)}`);
    });
    return Object.assign(child, { began, ended });
  }

  /** One task from a clean tree. Returns when it began and ended, and the model's requests. */
  async run(task, flags) {
    const { model, repo } = this.rig;
    repo.git("reset", "-q", "--hard");
    model.requests.length = 0;
    const { began, ended } = this.start(task, flags);
    await ended;
    return { began, ended: performance.now(), requests: [...model.requests] };
  }

  /** A harness that rejects a call is fast too, so this asks what it left in the file. */
  assertEdited(requests, value) {
    const { repo } = this.rig;
    const { run } = requests[0];
    const text = run ? repo.git("show", `waggle/${run}:${EDITED}`) : readFileSync(join(repo.path, EDITED), "utf8");
    if (text.trim() !== lineFor(value)) throw new Error(`${this.name} did not do the work: ${text}`);
  }

  close() {
    return this.rig.close();
  }
}

/** Gives `work` a trial for each harness, and closes them afterwards. */
export async function withTrials(harnesses, files, script, work) {
  const trials = [];
  try {
    for (const harness of harnesses) trials.push(await Trial.open(harness, files, script));
    return await work(trials);
  } finally {
    for (const trial of trials) await trial.close();
  }
}

/** The results of several rounds, after one to warm up. */
export async function rounds(round, count = ROUNDS) {
  await round();
  const results = [];
  for (const _ of range(count)) results.push(await round());
  return results;
}

/** For each turn, the time from the end of its reply to the arrival of the next request. */
export function overheadsOf(requests) {
  return requests.slice(1).map((next, turn) => next.arrivedMs - requests[turn].answeredMs);
}
