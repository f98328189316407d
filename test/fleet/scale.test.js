import { expect } from "vitest";
import { startOf } from "../../infra/system/processes.ts";
import { Fleet } from "../support/fleet.js";
import { processesIn, until } from "../support/processes.js";
import { PLAIN, TASK } from "../support/projects.js";
import { write } from "../support/script.js";
import { waitingTest } from "../support/world.js";

const workersIn = (home) => processesIn(home, "--managed=");

waitingTest("scale keeps a number of workers for someone else's servers, until down", async (world) => {
  const fleet = await Fleet.on(world);
  const home = fleet.client.env.WAGGLE_HOME;
  try {
    const { workers } = await fleet.json(["fleet", "scale", "big", "2"]);
    const status = await fleet.json(["fleet", "status"]);
    expect(status.workers.map(({ pid }) => pid).sort()).toEqual(workers.map(({ pid }) => pid).sort());
    expect(status.pools).toContainEqual(expect.objectContaining({ name: "big", workers: 2, scale: { count: 2 } }));
    expect((await fleet.json(["fleet", "scale", "big", "1"])).workers).toEqual([workers[0]]);
    await until("the second's end", () => !startOf(workers[1].pid));
    process.kill(workers[0].pid, "SIGKILL");
    await until("its replacement", () => !startOf(workers[0].pid) && workersIn(home).length === 1);
  } finally {
    await fleet.json(["down"]);
  }
  await until("the end of them all", () => processesIn(home).length === 0);
});

waitingTest("scale auto starts a worker for a run, and ends it when there is none", async (world) => {
  world.configure({ pools: { default: { memory: "1MB" } } });
  expect(await world.refused(["fleet", "scale", "default", "auto", "--min", "3", "--max", "2"])).toContain("above");
  expect(await world.refused(["fleet", "scale", "default", "many"])).toContain("whole number");
  expect((await world.json(["fleet", "scale", "default", "auto", "--min", "0", "--max", "0"])).workers).toEqual([]);
  expect((await world.json(["fleet", "scale", "default", "auto", "--min", "0"])).workers).toEqual([]);
  world.given(PLAIN, write("a.txt", "a"));
  expect((await world.json(["run", TASK, "--pipeline", "fast"])).verified).toBe(true);
  await until("the worker's end", () => workersIn(world.home).length === 0);
});
