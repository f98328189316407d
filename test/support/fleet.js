// Words for tests in which the servers are someone else's, and each worker has a disk of its own.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { startOf } from "../../infra/system/processes.ts";
import { until } from "./processes.js";
import { BROKEN, MEND, TASK } from "./projects.js";
import { bash, held } from "./script.js";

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

  start(...flags) {
    return this.json(["run", TASK, "--pipeline", "fast", "--detach", ...flags]);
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
export const turnsOf = (world) => world.requests.map(({ turn }) => turn);

/** Scripts four turns. The third is held the first time that it is asked for, until it is given `append("two")`. */
export function givenFourTurns(world) {
  const third = held();
  let times = 0;
  world.given(BROKEN, MEND, append("one"), () => (times++ ? append("two") : third.reply()));
  return third;
}

export function expectFourTurnsDone(world, run, turns) {
  expect([run.verified, turnsOf(world)]).toEqual([true, turns]);
  expect(world.repo.changed(run)).toEqual(["double.js", "log.txt"]);
  expect(world.repo.delivered(run, "log.txt").toString()).toBe("one\ntwo\n");
}
