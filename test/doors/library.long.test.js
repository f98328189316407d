import { renameSync } from "node:fs";
import { expect, test } from "vitest";
import { packagePath } from "../../infra/system/home.ts";
import { all } from "../support/client.js";
import { connected, library } from "../support/consumer.js";
import { until } from "../support/processes.js";
import { MEND, TASK } from "../support/projects.js";
import { held, submit } from "../support/script.js";
import { project, useTracking } from "../support/tracking.js";
import { useWorld } from "../support/world.js";

const world = useWorld();
const tracking = useTracking(world);

test("awaitRun makes the branch that no worker could", async () => {
  const last = held();
  const repo = world.given(project(), MEND, last.reply);
  const { nats, temporal } = await world.json(["up"]);
  const waggle = await connected(world, { env: { NATS_URL: nats.url, TEMPORAL_ADDRESS: temporal.address } });
  const { id: run } = await waggle.startRun({ task: TASK, pipeline: "fast" });
  await last.asked;
  // Without this file, the folder is no clone to the worker.
  const head = `${repo.path}/.git/HEAD`;
  renameSync(head, `${head}.away`);
  last.release(submit());
  expect((await all(waggle.followRun({ run }))).at(-1)).toMatchObject({ type: "run", status: "done" });
  renameSync(`${head}.away`, head);
  expect(repo.git("branch", "--list", "waggle/*")).toBe("");
  const { branch } = await waggle.awaitRun({ run });
  expect(repo.git("show", `${branch}:double.js`)).toContain("n * 2");
});

test("awaitRun stops at an open pull request only when asked to", async () => {
  const hosted = await tracking.given(project(), MEND);
  const waggle = await connected(world);
  const { id: run } = await waggle.startRun({ task: TASK, pipeline: "fast", pr: true });
  const ending = waggle.awaitRun({ run });
  const { status, pullRequest } = await waggle.awaitRun({ run, untilPullRequest: true });
  expect([status, pullRequest.state]).toEqual(["running", "open"]);
  await hosted.closePull(pullRequest.number);
  expect((await ending).status).toBe("cancelled");
});

test("Ctrl-C makes the example cancel its run", async () => {
  const turn = held();
  world.given(project(), MEND, turn.reply);
  const script = world.start([TASK], { command: [process.execPath, packagePath("examples/library/run-task.mjs")] });
  await turn.asked;
  await until("its loop", () => script.out.includes("implement: running"));
  script.kill("SIGINT");
  expect(await script.ended).toMatchObject({
    code: 1,
    out: expect.stringMatching(/^cancelled, not verified: waggle\//m),
  });
});

test("a loop outlives a killed server, and ends with an error when the stack is stopped", async () => {
  const waggle = await connected(world);
  const loop = waggle.followChannel({ channel: "outage" })[Symbol.asyncIterator]();
  const [first] = await Promise.all([loop.next(), waggle.sendMessage({ channel: "outage", body: "before" })]);
  const second = loop.next();
  process.kill((await world.json(["up"])).nats.pid, "SIGKILL");
  await world.text(["channel", "send", "outage", "after", "--as", "ada"]);
  expect([first.value.body, (await second).value.body]).toEqual(["before", "after"]);
  const third = loop.next().catch((error) => error);
  await world.text(["down"]);
  expect(await third).toBeInstanceOf(library.Unreachable);
  expect(await waggle.readChannel({ channel: "outage" })).toHaveLength(2);
});
