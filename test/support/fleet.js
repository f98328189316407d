// Words for tests in which the servers are someone else's, and each worker has a disk of its own.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { startOf } from "../../infra/system/processes.ts";
import { until } from "./processes.js";
import { BROKEN, MEND, TASK } from "./projects.js";
import { bash, byTurn, held } from "./script.js";

export class Fleet {
  constructor(world, env) {
    this.world = world;
    this.env = env;
    this.client = this.as("client");
  }

  /** The world's own servers, with no worker. */
  static async on(world) {
    const { temporal, nats } = await world.json(["up", "--workers", "0"]);
    return new Fleet(world, { TEMPORAL_ADDRESS: temporal.address, NATS_URL: nats.url });
  }

  /** A worker's key is its name, so the model can tell who asks. */
  as(name, env) {
    return { env: { ...this.env, WAGGLE_HOME: join(this.world.root, name), OPENAI_API_KEY: name, ...env } };
  }

  configure(name, config) {
    mkdirSync(join(this.world.root, name), { recursive: true });
    writeFileSync(join(this.world.root, name, "config.yaml"), JSON.stringify(config));
  }

  async worker(name, { flags = [], config, env, command } = {}) {
    if (config) this.configure(name, config);
    const child = this.world.start(["worker", ...flags], { ...this.as(name, env), command, cwd: this.world.root });
    const line = await until(`${name} to be ready`, () => {
      expect(child.exitCode, child.err).toBe(null);
      return child.err.match(/^.*"msg":"ready".*$/m)?.[0];
    });
    const { worker: id, address } = JSON.parse(line);
    return Object.assign(child, { id, address, name });
  }

  json(args, code = 0) {
    return this.world.json(args, code, this.client);
  }

  start(task = TASK, ...flags) {
    return this.json(["run", task, "--pipeline", "fast", "--detach", ...flags]);
  }

  /** Kills one of the world's servers, and returns the way to start it again. */
  async kill(server) {
    const { pid } = (await this.world.json(["up", "--workers", "0"]))[server];
    process.kill(pid, "SIGKILL");
    await until("its end", () => !startOf(pid));
    return () => this.world.text(["up", "--workers", "0"]);
  }
}

export const append = (word) => bash(`echo ${word} >> log.txt`);
export const askerOf = ({ headers }) => headers.authorization.replace("Bearer ", "");
export const turnsOf = (world, { id }) => world.requests.filter(({ run }) => run === id).map(({ turn }) => turn);

/** The first request for it waits for `gate`, and later ones get `reply`. */
export function once(gate, reply) {
  let times = 0;
  return () => (times++ ? reply : gate.reply());
}

/** Four turns. The third is held the first time that it is asked for, until it is given `append("two")`. */
export function fourTurns() {
  const third = held();
  return Object.assign(third, { script: byTurn(MEND, append("one"), once(third, append("two"))) });
}

export function givenFourTurns(world) {
  const third = fourTurns();
  world.given(BROKEN);
  world.script({ implementer: third.script });
  return third;
}

/** A script for each run, by its task of one word. */
export const byTask = (scripts) => (request) => scripts[request.run.split("-")[0]](request);

export function expectFourTurnsDone(world, run, turns) {
  expect([run.id, run.verified, turnsOf(world, run)]).toEqual([run.id, true, turns]);
  expect(world.repo.changed(run)).toEqual(["double.js", "log.txt"]);
  expect(world.repo.delivered(run, "log.txt").toString()).toBe("one\ntwo\n");
}

/** The sum of a worker's samples that have this name and label. */
export async function metricOf({ address }, name, label = "") {
  const lines = (await (await fetch(`${address}/metrics`)).text()).split("\n");
  return lines
    .filter((line) => line.startsWith(`${name}{`) && line.includes(label))
    .reduce((sum, line) => sum + Number(line.split(" ").at(-1)), 0);
}

export const readinessOf = async ({ address }) => (await fetch(`${address}/readyz`)).status;
