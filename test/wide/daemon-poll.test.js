import { expect, test } from "vitest";
import { checkedWatch, startDaemon, stopDaemon } from "../../client/daemon/daemon.ts";
import { planWatch } from "../../client/daemon/request.ts";
import { cancelRun } from "../../client/steer/steering.ts";
import { homeOf } from "../../infra/system/home.ts";
import { project, until, useTracking } from "../support/tracking.js";
import { useWorld } from "../support/world.js";

const READY = "ready-to-build";
const NEVER = new Promise(() => {});
const POLLS_AN_HOUR = 60;
const HOURLY_LIMIT = 5000;

const world = useWorld();
const tracking = useTracking(world);

/** Each has 40 labelled issues. The best of them, #2, is blocked by #1, which is open and has no label. */
async function fiftyRepositories() {
  const { github } = tracking;
  const repo = world.given(project({ pipeline: "fast" }), () => NEVER);
  const all = [];
  for (let index = 10; index < 60; index++) {
    const hosted = await github.createRepo({ owner: "big", name: `project-${index}` });
    repo.git("push", "-q", hosted.remote, "trunk");
    await hosted.openIssue();
    await hosted.openIssue({ title: "Waiting", body: "Blocked by #1.", labels: [READY, "high", "bug"] });
    await hosted.openIssue({ title: "Free", labels: [READY, "low"] });
    await hosted.openIssues(38, { labels: [READY] });
    all.push(hosted);
  }
  return all;
}

test("whole polls of 2,000 labelled issues in 50 repositories fit the rate limit, and reach every blocker", async () => {
  const repos = await fiftyRepositories();
  const [{ github }, client, home, cwd] = [tracking, await tracking.client(), homeOf(world.env), world.root];
  const watch = await checkedWatch(home, await planWatch(home, { cwd, org: "big", interval: "24h" }), cwd);
  const stored = () => client.bus.daemons.get(watch.id);
  const openRuns = async () => (await client.list()).filter(({ status }) => status === "running");
  const isTold = ({ issue }) => {
    const [name, number] = issue.key.split("#");
    const { labels } = repos.find((repo) => repo.name === name).issue(number);
    return labels.includes("in-progress");
  };
  const figures = {};
  const poll = async (name) => {
    const [polls, requests, spent, start] = [
      (await stored())?.polls ?? 0,
      github.requests.length,
      github.spent,
      Date.now(),
    ];
    await startDaemon(client, watch);
    await until(async () => (await stored()).polls > polls);
    const seconds = (Date.parse((await stored()).polledAt) - start) / 1000;
    await until(async () => (await openRuns()).every(isTold));
    figures[name] = { requests: github.requests.length - requests, counted: github.spent - spent, seconds };
  };
  const freeSlot = async () => {
    const run = (await openRuns()).find(({ title }) => title === "Free");
    await cancelRun(client, run);
    await tracking.ended(run);
  };

  await poll("the first");
  await poll("slots full");
  await poll("slots full, again");
  await repos.at(-1).closeIssue(1);
  for (const name of ["a slot free", "a slot free, again", "a slot free, a third time"]) {
    await freeSlot();
    await poll(name);
  }
  await stopDaemon(client, await stored());
  console.table(figures);
  expect((await openRuns()).map(({ issue }) => issue.key)).toContain("big/project-59#2");
  expect(figures["slots full, again"]).toMatchObject({ requests: 51, counted: 0 });
  for (const { counted } of Object.values(figures).slice(1)) expect(counted * POLLS_AN_HOUR).toBeLessThan(HOURLY_LIMIT);
}, 600_000);
