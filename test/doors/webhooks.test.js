import { createHmac } from "node:crypto";
import { Worker } from "@temporalio/worker";
import { expect, onTestFinished, test } from "vitest";
import { checkedWatch, startDaemon, stopDaemon } from "../../client/daemon/daemon.ts";
import { planWatch } from "../../client/daemon/request.ts";
import { resumeRun } from "../../client/steer/resume.ts";
import { pauseRun } from "../../client/steer/steering.ts";
import { homeOf, packagePath } from "../../infra/system/home.ts";
import { workflowId } from "../../schemas/names.ts";
import { MOST_BODY_BYTES } from "../../server/http/guards.ts";
import { held } from "../support/script.js";
import { serve } from "../support/serving.js";
import { withWorkflow } from "../support/temporal.js";
import { project, until, useTracking } from "../support/tracking.js";
import { useWorld } from "../support/world.js";

const SECRET = "a-webhook-secret-0123456789";
const HOUR = 3600;

const world = useWorld();
const tracking = useTracking(world);

const signatureOf = (body, secret = SECRET) => `sha256=${createHmac("sha256", secret).update(body).digest("hex")}`;

async function receiver(secret) {
  const { call } = await serve(world, { env: { WAGGLE_WEBHOOK_SECRET: secret } });
  return (event, body, signature = signatureOf(body)) => {
    const headers = { "x-github-event": event, ...(signature && { "x-hub-signature-256": signature }) };
    return call("/webhooks/github", body, { token: null, method: "POST", headers });
  };
}

/** A run waits the longer the older its last push is, so this one looks once and then waits for its whole interval. */
async function sleepingRun(hosted) {
  const client = await tracking.client();
  tracking.push(hosted, "mend", { "double.js": "exports.double = (n) => n * 2;\n" });
  const run = await tracking.follow(await hosted.openPull({ branch: "mend" }));
  await pauseRun(client, await tracking.reaches(run, ({ pullRequest }) => pullRequest.done.includes("checks")));
  const paused = await tracking.reaches(run, ({ status }) => status === "paused");
  const resumed = await resumeRun(client, { ...paused, pullRequest: { ...paused.pullRequest, pushedAt: 1 } }, {}, ".");
  const history = () => withWorkflow(client.stack.temporal.address, workflowId(resumed), (it) => it.fetchHistory());
  const isLong = (event) => Number(event.timerStartedEventAttributes?.startToFireTimeout.seconds) === HOUR;
  const sleeps = async () => (await history()).events.filter(isLong).length;
  await until(sleeps);
  return { run: resumed, history, sleeps };
}

test("a signed delivery wakes a run and a daemon that would sleep for an hour, and nothing else does", async () => {
  const hosted = await tracking.given(project({ pipeline: "fast", follow: { interval: "1h" } }), held().reply);
  const client = await tracking.client();
  const [post, postWithoutSecret, { run, history, sleeps }] = await Promise.all([
    receiver(SECRET),
    receiver(),
    sleepingRun(hosted),
  ]);
  const { number } = run.pullRequest;
  const about = (more, name = hosted.name) =>
    JSON.stringify({ repository: { full_name: name }, note: "蜂 & +", ...more });
  const body = about({ pull_request: { number, state: "closed" } });
  const woken = async (...delivery) => (await post(...delivery)).body.woken;
  const signals = async () => (await history()).events.filter((it) => it.workflowExecutionSignaledEventAttributes);

  const refused = await Promise.all([
    post("pull_request", body, null),
    post("pull_request", body, "sha256=short"),
    post("pull_request", body, signatureOf(body, "another secret")),
    post("pull_request", `${body} `, signatureOf(body)),
    post("pull_request", ""),
    postWithoutSecret("pull_request", body),
    postWithoutSecret("pull_request", body, signatureOf(body, "")),
    post("pull_request", "[]"),
    post("pull_request", "payload=%7B"),
    post("pull_request", body.padEnd(MOST_BODY_BYTES + 1)),
  ]);
  expect(refused.map(({ status }) => status)).toEqual([...Array(7).fill(401), 400, 400, 413]);
  expect(await woken("ping", '{"zen": "Keep it simple."}')).toEqual([]);
  expect(await woken("pull_request", about({ pull_request: { number } }, "other/repository"))).toEqual([]);
  expect(await signals()).toEqual([]);

  // The payload says that it is closed, and is not believed. A delivery that comes during the look leads to another.
  const look = held();
  tracking.github.intercept("GET", new RegExp(`/pulls/${number}$`), look.reply, { times: 1 });
  expect(await woken("pull_request", body)).toEqual([run.id]);
  await look.asked;
  expect(await woken("pull_request", String(new URLSearchParams({ payload: body })))).toEqual([run.id]);
  await until(async () => (await signals()).length > 1);
  look.release();
  await until(async () => (await sleeps()) === 2);
  const steps = (await history()).events.map((it) => it.activityTaskScheduledEventAttributes?.activityType.name);
  expect(steps.filter((name) => name === "lookAtPull")).toHaveLength(3);
  expect((await tracking.state(run)).status).toBe("running");

  const burst = await Promise.all(Array.from({ length: 100 }, () => woken("pull_request", body)));
  expect(burst).toEqual(Array(100).fill([run.id]));
  await hosted.closePull(number);
  await post("pull_request", body);
  expect((await tracking.ended(run)).status).toBe("cancelled");
  expect((await signals()).length).toBeLessThan(20);
  expect(await woken("pull_request", body)).toEqual([]);
  await Worker.runReplayHistory({ workflowBundle: { codePath: packagePath("dist/workflows.cjs") } }, await history());

  const [home, cwd] = [homeOf(world.env), world.repo.path];
  const watch = await checkedWatch(home, await planWatch(home, { cwd, interval: HOUR }), cwd);
  const daemon = await startDaemon(client, watch);
  onTestFinished(() => stopDaemon(client, daemon));
  await until(async () => (await client.bus.daemons.get(daemon.id)).polls);
  const issue = await hosted.openIssue({ labels: ["ready-to-build"] });
  expect(await woken("issues", about({}, "other/repository"))).toEqual([]);
  expect(await woken("issues", about({ action: "labeled" }))).toEqual([daemon.id]);
  await until(async () => (await client.list()).some((each) => each.issue?.key === `${hosted.name}#${issue}`));
});
