import { setTimeout as sleep } from "node:timers/promises";
import { expect } from "vitest";
import { Connection } from "../../infra/bus/connection.ts";
import { STREAMS } from "../../infra/bus/layout.ts";
import { natsSettings } from "../../infra/bus/settings.ts";
import { append, expectFourTurnsDone, Fleet, givenFourTurns } from "../support/fleet.js";
import { startNatsCluster } from "../support/nats-cluster.js";
import { until } from "../support/processes.js";
import { TASK } from "../support/projects.js";
import { waitingTest } from "../support/world.js";

const OUTAGE_MS = 60_000;

const readiness = async ({ address }) => (await fetch(`${address}/readyz`)).status;

for (const server of ["temporal", "nats"]) {
  for (const when of ["during", "after"]) {
    waitingTest(`${server} is down for a minute, and a reply that comes ${when} that is kept`, async (world) => {
      const fleet = await Fleet.on(world);
      const worker = await fleet.worker("only");
      const third = givenFourTurns(world);
      const following = fleet.json(["run", TASK, "--pipeline", "fast"]);
      await third.asked;
      const restart = await fleet.kill(server);
      const outage = sleep(OUTAGE_MS);
      if (when === "during") third.release(append("two"));
      await until("the worker to say so", async () => (await readiness(worker)) === 503);
      await outage;
      await restart();
      await until("the worker to be ready", async () => (await readiness(worker)) === 200);
      // Temporal has given the step up by now, and the attempt that replaces it has to wait for the reply.
      const attempts = async () => (await fleet.json(["fleet", "status"])).workers[0]?.agents.length;
      if (server === "temporal" && when === "after")
        await until("a second attempt", async () => (await attempts()) === 2);
      third.release(append("two"));
      const run = await following;
      expectFourTurnsDone(world, run, [0, 1, 2, 3]);
      const events = await world.events(run);
      expect([run.usage.calls, events.filter(({ text }) => text?.includes("echo two")).length]).toEqual([4, 1]);
    });
  }
}

waitingTest("the NATS node that leads the journals is lost for good", async (world) => {
  const { nodes, url } = await startNatsCluster(world);
  const fleet = new Fleet(world, { ...(await Fleet.on(world)).env, NATS_URL: url });
  await fleet.worker("only");
  const third = givenFourTurns(world);
  const following = fleet.json(["run", TASK, "--pipeline", "fast"]);
  await third.asked;
  expect((await fleet.json(["fleet", "status"])).storage.replicas).toBe(3);
  const connection = await Connection.open(natsSettings(url), 30_000);
  const { cluster } = await connection.manager.streams.info(STREAMS.journals).finally(() => connection.nats.close());
  nodes[cluster.leader].kill("SIGKILL");
  third.release(append("two"));
  expectFourTurnsDone(world, await following, [0, 1, 2, 3]);
});
