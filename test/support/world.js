import { spawn } from "node:child_process";
import { mkdirSync, mkdtempSync, realpathSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, afterEach, beforeAll, beforeEach, expect, test } from "vitest";
import { stopStack } from "../../infra/stack/stack.ts";
import { removeFolder } from "../../infra/system/files.ts";
import { homeOf, packagePath } from "../../infra/system/home.ts";
import { inheritedEnv } from "./environment.js";
import { startModelServer } from "./model-server.js";
import { TASK } from "./projects.js";
import { Repository } from "./repository.js";
import { byTurn } from "./script.js";

export const KEY = "dummy-key-83b1e7";

/**
 * A home with its own stack, a scripted model, and the built CLI. The tests of a file share one, each with a new
 * repository and script; with `fresh`, each test has its own. Only an `online` one can reach a real npm registry.
 */
export function useWorld({ fresh = false, online = false } = {}) {
  const world = new World();
  (fresh ? beforeEach : beforeAll)(() => world.open({ online }));
  afterEach(() => world.endTest().finally(() => fresh && world.close()));
  afterAll(() => fresh || world.close());
  return world;
}

/** For tests that mostly wait, and so run side by side, each in a world of its own. */
export function waitingTest(name, body, timeoutMs = 300_000) {
  const inOwnWorld = async () => {
    const world = new World();
    await world.open();
    try {
      await body(world);
    } finally {
      await world.endTest().finally(() => world.close());
    }
  };
  test.concurrent(name, inOwnWorld, timeoutMs);
}

export const checkNamed = (run, name) => run.checks.find((check) => check.name === name);

function doingNothing({ role }) {
  return role?.endsWith("reviewer") ? () => ({ calls: [{ name: "submit", args: { findings: [] } }] }) : byTurn();
}

class World {
  #children = [];
  #scripts = {};
  #folders = 0;
  #homes = [];

  async open({ online = false } = {}) {
    this.root = realpathSync(mkdtempSync(join(tmpdir(), "waggle-test-")));
    this.home = join(this.root, "home");
    this.command = [process.execPath, packagePath("dist/waggle.js")];
    this.#homes = [this.home];
    this.repo = undefined;
    this.model = await startModelServer((request) => (this.#scripts[request.role] ?? doingNothing(request))(request));
    writeFileSync(join(this.root, "gitconfig"), "[user]\nname = Test User\nemail = user@example.com\n");
    this.env = {
      ...inheritedEnv(),
      // Node parses these certificates at every start, which takes longer than the rest of its start.
      ...(!online && { NODE_EXTRA_CA_CERTS: undefined }),
      WAGGLE_HOME: this.home,
      WAGGLE_MODEL: "openai-chat/scripted",
      GIT_CONFIG_GLOBAL: join(this.root, "gitconfig"),
      GIT_CONFIG_NOSYSTEM: "1",
      OPENAI_API_KEY: KEY,
      OPENAI_BASE_URL: `${this.model.url}/v1`,
      ANTHROPIC_API_KEY: KEY,
      ANTHROPIC_BASE_URL: this.model.url,
    };
  }

  async endTest() {
    for (const child of this.#children.splice(0)) {
      child.kill("SIGKILL");
      await child.ended;
    }
    expect(this.model.faults.splice(0), "requests that a real provider would refuse").toEqual([]);
  }

  async close() {
    for (const WAGGLE_HOME of this.#homes) await stopStack(homeOf({ ...this.env, WAGGLE_HOME }));
    await this.model.close();
    await removeFolder(this.root);
  }

  get requests() {
    return this.model.requests;
  }

  /** What the model was told after each of its replies. */
  get results() {
    return this.requests.slice(1).map(({ news }) => news);
  }

  folder(name = "folder") {
    const path = join(this.root, `${name} ${++this.#folders}`);
    mkdirSync(path);
    return path;
  }

  anotherHome() {
    this.#homes.push(this.folder("home"));
    return this.#homes.at(-1);
  }

  /** Makes a repository, and scripts the implementer's turns. */
  given(files, ...replies) {
    this.script({ implementer: byTurn(...replies) });
    this.repo = Repository.create(this.folder("repo"), this.env, files);
    return this.repo;
  }

  script(byRole) {
    this.#scripts = byRole;
    this.requests.length = 0;
  }

  configure(config) {
    mkdirSync(this.home, { recursive: true });
    writeFileSync(join(this.home, "config.yaml"), JSON.stringify(config));
  }

  /** Standard input is a pipe that is never closed, unless there is `input`. */
  start(args, { env, cwd = this.repo?.path ?? this.root, input, command = this.command, ...options } = {}) {
    const child = spawn(command[0], [...command.slice(1), ...args], { cwd, env: { ...this.env, ...env }, ...options });
    Object.assign(child, { out: "", err: "" });
    child.stdout.setEncoding("utf8").on("data", (text) => (child.out += text));
    child.stderr.setEncoding("utf8").on("data", (text) => (child.err += text));
    child.stdin.on("error", () => {});
    if (input !== undefined) child.stdin.end(input);
    child.ended = new Promise((resolve) =>
      child.on("close", (code) => resolve({ code, out: child.out, err: child.err })),
    );
    this.#children.push(child);
    return child;
  }

  waggle(args, options) {
    return this.start(args, options).ended;
  }

  /** Runs a command, expects its exit code, and returns what it printed. */
  async text(args, code = 0, options) {
    const result = await this.waggle(args, options);
    expect(result.code, `waggle ${args[0]}:\n${result.err.slice(-3000)}\n${result.out.slice(0, 2000)}`).toBe(code);
    return result.out;
  }

  async json(args, code, options) {
    return JSON.parse(await this.text([...args, "--json"], code, options));
  }

  async events(run) {
    return (await this.text(["logs", run.id, "--json"])).trim().split("\n").map(JSON.parse);
  }

  run(code = 0, ...flags) {
    return this.json(["run", TASK, "--pipeline", "fast", ...flags], code);
  }

  /** Expects a command to be refused before any model call, and returns its message. */
  async refused(args, options) {
    const { code, out, err } = await this.waggle(args, options);
    expect({ code, out, requests: this.requests.length }, err).toEqual({ code: 2, out: "", requests: 0 });
    expect(err).not.toMatch(/^\s+at /m);
    return err;
  }
}
