// Words for tests of the set-up cache: two workers with disks of their own, in the pools `one` and `two`.
import { afterAll, beforeAll } from "vitest";
import { connectBus } from "../../infra/bus/bus.ts";
import { natsSettings } from "../../infra/bus/settings.ts";
import { Fleet } from "./fleet.js";
import { until } from "./processes.js";
import { TASK } from "./projects.js";

export function useCaches(world) {
  const caches = {
    /** The second has more on its PATH, which is no reason for another key. */
    async startWorkers(options = {}) {
      const PATH = `${world.env.PATH}:${world.folder()}`;
      const start = (name, env) =>
        caches.fleet.worker(name, { ...options, flags: ["--pool", name], env: { ...options.env, ...env } });
      return Promise.all([start("one"), start("two", { PATH })]);
    },
    runOn: (pool, ...flags) => caches.fleet.json(["run", TASK, "--pipeline", "fast", "--pool", pool, ...flags]),
    warmOn: (pool, code = 0, ...flags) => caches.fleet.json(["cache", "warm", "--pool", pool, ...flags], code),
    /** Waits for `count` of them, as an upload may outlast its run. */
    async entriesOf({ id }, count = 1) {
      const read = async () => (await caches.fleet.json(["cache", "inspect", id])).entries;
      return until("the cache's events", () => read().then((entries) => entries.length >= count && entries));
    },
  };
  beforeAll(async () => {
    caches.fleet = await Fleet.on(world);
    caches.bus = await connectBus(natsSettings(caches.fleet.env.NATS_URL), 30_000);
  });
  afterAll(() => caches.bus.close());
  return caches;
}

export const outcomesOf = (entries) => entries.map(({ outcome, source }) => source ?? outcome);
