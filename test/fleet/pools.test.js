import { once } from "node:events";
import { existsSync, readdirSync } from "node:fs";
import { createServer } from "node:http";
import { hostname } from "node:os";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { append, askerOf, byTask, expectFourTurnsDone, Fleet, givenFourTurns, metricOf } from "../support/fleet.js";
import { until } from "../support/processes.js";
import { PLAIN, TASK } from "../support/projects.js";
import { Repository } from "../support/repository.js";
import { byTurn, held, write } from "../support/script.js";
import { KEY, useWorld } from "../support/world.js";

const world = useWorld();
const WRITE = write("a.txt", "a\n");
let fleet;
beforeAll(async () => {
  fleet = await Fleet.on(world);
});

/** Each test has pools of its own, so that no step goes to a worker of the last. */
const workerIn = (pool, name, { flags = [], ...more } = {}) =>
  fleet.worker(name, { flags: ["--pool", pool, ...flags], ...more });
const stepsOf = (worker, step) => metricOf(worker, "waggle_step_seconds_count", `step="${step}`);

async function startCollector() {
  const bodies = [];
  const server = createServer(async (request, response) => {
    bodies.push((await buffer(request)).toString("latin1"));
    response.end();
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close().closeAllConnections());
  return { bodies, url: `http://127.0.0.1:${server.address().port}` };
}

test("steps stay with the warm worker, until it is drained", async () => {
  const collector = await startCollector();
  const env = { OTEL_EXPORTER_OTLP_ENDPOINT: collector.url };
  const workers = await Promise.all(["east", "west"].map((name) => workerIn("two", name, { env })));
  const third = givenFourTurns(world);
  const { id } = await fleet.start(TASK, "--pool", "two");
  await third.asked;
  const [warm, cold] = askerOf(world.requests[0]) === "east" ? workers : workers.toReversed();
  const status = await fleet.json(["fleet", "status"]);
  expect(status.pools).toContainEqual(expect.objectContaining({ name: "two", backlog: 0, workers: 2 }));
  expect(status.workers.find((each) => each.id === warm.id)).toMatchObject({
    ...{ pool: "two", pid: warm.pid, host: hostname(), status: "ready" },
    ...{ slots: { agents: { size: 32, used: 1 } }, agents: [{ run: id, agent: "implementer" }] },
  });
  expect(await world.text(["fleet", "status"], 0, fleet.client)).toContain(`${id}/implementer`);
  await until("the base's checks", () => stepsOf(warm, "checkBase"));
  expect([await stepsOf(cold, ""), await metricOf(warm, "waggle_model_tokens_total")]).toEqual([
    0,
    expect.toSatisfy(Boolean),
  ]);

  expect(await fleet.json(["fleet", "drain", warm.id])).toMatchObject({ status: "draining" });
  third.release(append("two"));
  expectFourTurnsDone(world, await fleet.json(["wait", id]), [0, 1, 2, 3]);
  expect([(await warm.ended).code, askerOf(world.requests[3])]).toEqual([0, cold.name]);
  const spans = collector.bodies.join();
  for (const text of [id, "runAgent", "chat openai-chat/scripted"]) expect(spans).toContain(text);
  for (const secret of [KEY, TASK]) expect(spans).not.toContain(secret);
  expect((await world.waggle(["fleet", "drain", warm.id], fleet.client)).err).toContain("There is no worker");
});

test("builds go to the pool that config.yaml names, and the run says that it waits for it", async () => {
  const agents = await workerIn("thin", "thin", { config: { pools: { thin: { builds: "strong" } } } });
  world.given(PLAIN, WRITE);
  const following = world.start(["run", TASK, "--pipeline", "fast", "--pool", "thin"], fleet.client);
  await until("the notice", () => following.err.includes('The pool "strong" has no worker'));
  const builds = await workerIn("strong", "strong", {
    env: { OPENAI_API_KEY: undefined, ANTHROPIC_API_KEY: undefined },
  });
  expect((await following.ended).code).toBe(0);
  const counts = [agents, builds].flatMap((worker) => ["runAgent", "check"].map((step) => stepsOf(worker, step)));
  expect(await Promise.all(counts)).toEqual([1, 0, 0, 2]);
});

test("an urgent run overtakes a queue, and a batch does not starve another repository", async () => {
  const busy = held();
  const worker = await workerIn("narrow", "narrow", { flags: ["--slots", "1"] });
  world.given(PLAIN);
  const other = Repository.create(world.folder("other"), world.env, PLAIN);
  const plain = byTurn(WRITE);
  world.script({ implementer: byTask({ busy: byTurn(busy.reply), batch: plain, other: plain, urgent: plain }) });
  await fleet.start("busy", "--pool", "narrow");
  await busy.asked;
  for (const _ of [1, 2, 3, 4]) await fleet.start("batch", "--pool", "narrow");
  await fleet.start("other", "--pool", "narrow", "-C", other.path);
  await fleet.start("urgent", "--pool", "narrow", "--pipeline", "hotfix", "--skip", "diagnose,accept");
  // Builds have slots of their own, so they go on while the only one for agents is taken.
  await until("every base's checks", async () => (await stepsOf(worker, "checkBase")) === 7);
  const narrow = async () => (await fleet.json(["fleet", "status"])).pools.find(({ name }) => name === "narrow");
  await until("the backlog", async () => (await narrow()).waiting.agents === 6);
  busy.release(WRITE);
  const order = () => [...new Set(world.requests.map(({ run }) => run))].map((id) => id.split("-")[0]);
  await until("every run's turn", () => order().length === 7);
  expect(order().slice(0, 2)).toEqual(["busy", "urgent"]);
  expect(order().indexOf("other")).toBeLessThan(order().lastIndexOf("batch") - 1);
});

test("old caches and ended runs are collected, and nothing that is in use", async () => {
  const keep = { cacheAge: "0s", runAge: "0s" };
  await workerIn("tidy", "tidy", { config: { keep } });
  const third = givenFourTurns(world);
  const { id } = await fleet.start(TASK, "--pool", "tidy");
  await third.asked;
  const cached = () =>
    ["layers", "mirrors", "objects"].map((name) => readdirSync(join(world.root, "tidy/work", name)).length);
  const before = cached();
  await fleet.json(["fleet", "gc"]);
  expect([cached(), existsSync(join(world.root, "tidy/work/objects", id))]).toEqual([before, true]);
  third.release(append("two"));
  expectFourTurnsDone(world, await fleet.json(["wait", id]), [0, 1, 2, 3]);
  expect(await fleet.json(["fleet", "gc"])).toMatchObject({
    runs: 1,
    folders: before.reduce((sum, count) => sum + count),
  });
  expect(cached()).toEqual([0, 0, 0]);
  expect((await world.waggle(["status", id], fleet.client)).err).toContain("There is no run");
});
