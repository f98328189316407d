// What benchmarks and scripts use in place of a test's world. It needs neither the test runner nor TypeScript.
import { execFile, execFileSync, spawn } from "node:child_process";
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { startModelServer } from "./model-server.js";
import { Repository } from "./repository.js";

export const CLI = fileURLToPath(new URL("../../dist/waggle.js", import.meta.url));
const TOOLS = /^(PATH|HOME|XDG_CACHE_HOME|WAGGLE_(CACHE|\w+_BIN))$/;

export const range = (length) => Array.from({ length }, (_, index) => index);
export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** A home, a repository with these files, and a model with this script. */
export class Rig {
  #workers = [];

  static async open(files, script, root = realpathSync(mkdtempSync(join(tmpdir(), "waggle-rig-"))), serving = {}) {
    const model = await startModelServer(script, serving);
    const env = {
      ...Object.fromEntries(Object.entries(process.env).filter(([name]) => TOOLS.test(name))),
      WAGGLE_HOME: join(root, "home"),
      WAGGLE_MODEL: "openai-chat/scripted",
      OPENAI_API_KEY: "dummy",
      OPENAI_BASE_URL: `${model.url}/v1`,
      GIT_CONFIG_GLOBAL: "/dev/null",
      GIT_AUTHOR_NAME: "Test User",
      GIT_COMMITTER_NAME: "Test User",
      EMAIL: "user@example.com",
    };
    return Object.assign(new Rig(), { root, model, env, repo: Repository.create(join(root, "repo"), env, files) });
  }

  configure(config) {
    mkdirSync(this.env.WAGGLE_HOME, { recursive: true });
    writeFileSync(join(this.env.WAGGLE_HOME, "config.yaml"), JSON.stringify(config));
  }

  /** Returns what it printed. It throws only if that is nothing, as a run that stops has a result and an exit code. */
  waggle(args, env) {
    const options = { cwd: this.repo.path, env: { ...this.env, ...env }, maxBuffer: 2 ** 28 };
    return new Promise((resolve, reject) =>
      execFile(process.execPath, [CLI, ...args], options, (error, out) =>
        error && !out ? reject(error) : resolve(out),
      ),
    );
  }

  async json(args, env) {
    return JSON.parse(await this.waggle([...args, "--json"], env));
  }

  /** Starts the servers alone, or whichever of them is down. `cluster` then names them as someone else's. */
  async servers() {
    const stack = await this.json(["up", "--workers", "0"]);
    this.cluster = { TEMPORAL_ADDRESS: stack.temporal.address, NATS_URL: stack.nats.url };
    return stack;
  }

  /** It has a home of its own, and its name for a key. */
  worker(name, ...flags) {
    const env = { ...this.env, ...this.cluster, WAGGLE_HOME: join(this.root, name), OPENAI_API_KEY: name };
    const child = spawn(process.execPath, [CLI, "worker", ...flags], { env, stdio: ["ignore", "ignore", "pipe"] });
    const worker = Object.assign(child, { name, log: "", ended: new Promise((resolve) => child.on("close", resolve)) });
    child.stderr.on("data", (text) => (worker.log += text));
    this.#workers.push(worker);
    return worker;
  }

  async stop() {
    for (const worker of this.#workers) worker.kill("SIGKILL");
    await Promise.all(this.#workers.map(({ ended }) => ended));
    await this.waggle(["down"]);
  }

  async close() {
    await this.stop();
    await this.model.close();
    execFileSync("chmod", ["-R", "u+rwX", this.root]);
    rmSync(this.root, { recursive: true });
  }
}
