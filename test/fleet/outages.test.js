import { setTimeout as sleep } from "node:timers/promises";
import { expect } from "vitest";
import { Connection } from "../../infra/bus/connection.ts";
import { STREAMS } from "../../infra/bus/layout.ts";
import { natsSettings } from "../../infra/bus/settings.ts";
import {
  append,
  byTask,
  expectFourTurnsDone,
  Fleet,
  fourTurns,
  givenFourTurns,
  readinessOf,
} from "../support/fleet.js";
import { startNatsCluster } from "../support/nats-cluster.js";
import { until } from "../support/processes.js";
import { BROKEN, MEND, TASK } from "../support/projects.js";
import { byTurn, held } from "../support/script.js";
import { project, resolving, Tracking } from "../support/tracking.js";
import { waitingTest } from "../support/world.js";

const OUTAGE_MS = 60_000;

for (const server of ["temporal", "nats"]) {
  waitingTest(`${server} is down for a minute, and replies that come during and after that are kept`, async (world) => {
    const fleet = await Fleet.on(world);
    const worker = await fleet.worker("only");
    const [during, after] = [fourTurns(), fourTurns()];
    world.given(BROKEN);
    world.script({ implementer: byTask({ during: during.script, after: after.script }) });
    const following = ["during", "after"].map((task) => fleet.json(["run", task, "--pipeline", "fast"]));
    await Promise.all([during.asked, after.asked]);
    const restart = await fleet.kill(server);
    const outage = sleep(OUTAGE_MS);
    during.release(append("two"));
    await until("the worker to say so", async () => (await readinessOf(worker)) === 503);
    await outage;
    await restart();
    await following[0];
    after.release(append("two"));
    for (const run of await Promise.all(following)) {
      expectFourTurnsDone(world, run, [0, 1, 2, 3]);
      const events = await world.events(run);
      expect([run.usage.calls, events.filter(({ text }) => text?.includes("echo two")).length]).toEqual([4, 1]);
    }
    expect(await readinessOf(worker)).toBe(200);
  });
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

waitingTest("NATS is lost while a pull request is fixed, and the fix is pushed and told once", async (world) => {
  const tracking = new Tracking(world);
  await tracking.open();
  try {
    const fleet = await Fleet.on(world);
    const worker = await fleet.worker("only");
    const hosted = await tracking.given(project());
    const fix = held();
    world.script({ implementer: byTurn(MEND), fixer: byTurn(fix.reply, resolving("fixed", "Added.")) });
    const { id, branch, pullRequest } = await fleet.json(["run", TASK, "--pipeline", "fast", "--pr"]);
    await hosted.comment(pullRequest.number, "Add a log.");
    await fix.asked;
    const restart = await fleet.kill("nats");
    fix.release(append("one"));
    await until("the worker to say so", async () => (await readinessOf(worker)) === 503);
    await restart();
    await until("the reply", () => hosted.comments(pullRequest.number).length === 2, 120_000);
    expect(tracking.git(hosted, "show", `${branch}:log.txt`)).toBe("one");
    await hosted.merge(pullRequest.number);
    expect(await fleet.json(["wait", id])).toMatchObject({ verified: true, findings: [{ status: "fixed" }] });
    expect([hosted.comments(pullRequest.number).length, world.requests.length]).toEqual([2, 4]);
  } finally {
    await tracking.close();
  }
});
