import { afterAll, afterEach, beforeAll, expect, vi } from "vitest";
import { Client } from "../../client/client.ts";
import { planFollowing } from "../../client/pull-request.ts";
import { planRun } from "../../client/request.ts";
import { cancelRun } from "../../client/steer/steering.ts";
import { homeOf } from "../../infra/system/home.ts";
import { hasEnded } from "../../schemas/run-state.ts";
import { all } from "./client.js";
import { startGitHub } from "./github.js";
import { config, TASK } from "./projects.js";
import { Repository } from "./repository.js";
import { byTurn, submit } from "./script.js";

const PATIENCE = { timeout: 90_000, interval: 50 };

/** A project whose check needs no Node and fails until `MEND`, and whose pull request is looked at often. */
export function project({ follow, ...more } = {}) {
  return {
    "double.js": "exports.double = (n) => n + 2;\n",
    "waggle.yaml": config(
      { run: "grep -q 'n \\* 2' double.js" },
      { follow: { interval: "0.25s", ...follow }, ...more },
    ),
  };
}

/** Scripts one fixer after another, each with a list of turns. */
export function fixers(...turns) {
  const agents = [];
  return (request) => {
    if (!agents.includes(request.agent)) agents.push(request.agent);
    return byTurn(...(turns[agents.indexOf(request.agent)] ?? []))(request);
  };
}

/** A fixer's last turn, with this to say of these findings, or else of all that it was given. */
export function resolving(outcome, note, ids) {
  const of = (findings) => submit({ resolutions: findings.map((finding) => ({ finding, outcome, note })) });
  return ids ? of(ids) : ({ text }) => of(text.slice(text.lastIndexOf("<findings>")).match(/^F\d+/gm));
}

/** Returns what `look` returns, once that is truthy. */
export function until(look) {
  return vi.waitFor(async () => (await look()) || Promise.reject(new Error(`Still not so: ${look}`)), PATIENCE);
}

/** Gives a shared world a fake GitHub. Runs that a test leaves open are cancelled, and a faulty request fails it. */
export function useTracking(world) {
  const tracking = new Tracking(world);
  beforeAll(() => tracking.open());
  afterEach(() => tracking.endTest());
  afterAll(() => tracking.close());
  return tracking;
}

export class Tracking {
  #client;
  #repos = 0;

  constructor(world) {
    this.world = world;
  }

  async open() {
    const { world } = this;
    this.github = await startGitHub({ folder: world.folder("github"), env: world.env });
    Object.assign(world.env, this.github.env);
  }

  async endTest() {
    const client = await this.#client;
    for (const run of (await client?.list()) ?? []) {
      if (hasEnded(run.status)) continue;
      await cancelRun(client, run);
      await this.ended(run);
    }
    expect(this.github.faults.splice(0), "requests that GitHub would refuse").toEqual([]);
  }

  async close() {
    await (await this.#client)?.close();
    await this.github.close();
  }

  /** As `world.given`, and returns the repository on GitHub, which is the clone's `origin` and `GH_REPO`. */
  given(files, ...replies) {
    this.world.given(files, ...replies);
    return this.host();
  }

  /** Puts the world's repository on GitHub, with the options of `createRepo`. */
  async host(options) {
    const { world, github } = this;
    const hosted = await github.createRepo({ name: `project-${++this.#repos}`, ...options });
    world.repo.git("remote", "add", "origin", hosted.remote);
    world.repo.git("push", "-q", "origin", "trunk");
    world.env.GH_REPO = hosted.name;
    github.requests.length = 0;
    return hosted;
  }

  /** Someone else commits these files on a branch, which starts from `trunk` if it is new. Returns the commit. */
  push(hosted, branch, files) {
    const theirs = new Repository(this.world.folder("theirs"), this.world.env);
    theirs.git("clone", "-q", "--template=", "-b", hosted.tip(branch) ? branch : "trunk", hosted.remote, ".");
    const commit = theirs.commit(files);
    theirs.git("push", "-q", "origin", `HEAD:refs/heads/${branch}`);
    return commit;
  }

  /** Runs git in a repository on GitHub. */
  git(hosted, ...args) {
    return new Repository(hosted.remote, this.world.env).git(...args);
  }

  /** A client in this process, which is far cheaper than the CLI. */
  client() {
    this.#client ??= this.world.text(["up"]).then(() => Client.connect(homeOf(this.world.env), () => {}));
    return this.#client;
  }

  plan(request) {
    const usual = { task: request?.issue ? "" : TASK, pipeline: "fast", pr: true, cwd: this.world.repo.path };
    return planRun(homeOf(this.world.env), { ...usual, ...request });
  }

  /** As `run --pr --detach`. */
  async start(request) {
    return (await this.client()).start(await this.plan(request));
  }

  /** As `follow --detach`. */
  async follow(number, request) {
    const usual = { pull: String(number), cwd: this.world.repo.path };
    return (await this.client()).start(await planFollowing(homeOf(this.world.env), { ...usual, ...request }));
  }

  async state({ id }) {
    return (await this.client()).bus.runs.get(id);
  }

  /** The run's state once it fits. A run that ends otherwise fails the test at once. */
  async reaches(run, fits) {
    let state;
    const isOver = async () => {
      state = await this.state(run);
      return fits(state) || hasEnded(state.status);
    };
    await until(isOver).catch(() => {});
    if (fits(state)) return state;
    const story = (await this.events(run)).map(({ type, status, text }) => [type, status, text].join(" "));
    throw new Error(`The run is ${state.status}, and never came to ${fits}\n${story.slice(-25).join("\n")}`);
  }

  ended(run) {
    return this.reaches(run, ({ status }) => hasEnded(status));
  }

  async events({ id }) {
    return all((await this.client()).bus.events.read(id));
  }

  /** Returns once a run has looked at the pull request this often from start to end, and done what that called for. */
  async looks(hosted, number, times = 1) {
    const path = `/repos/${hosted.name}/pulls/${number}`;
    const count = () => this.github.requests.filter((each) => each.method === "GET" && each.path === path).length;
    const before = count();
    await until(() => count() > before + times);
  }
}
