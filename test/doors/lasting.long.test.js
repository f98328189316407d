import { renameSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { Fleet } from "../support/fleet.js";
import { mcpOnStdio, mcpOverHttp } from "../support/mcp-client.js";
import { until } from "../support/processes.js";
import { MEND, TASK } from "../support/projects.js";
import { bash, held, submit } from "../support/script.js";
import { serve, TOKEN, VIEWER_TOKEN } from "../support/serving.js";
import { project, Tracking } from "../support/tracking.js";
import { useWorld } from "../support/world.js";

const world = useWorld({ fresh: true });

const FAST = { task: TASK, pipeline: "fast" };
const noticesOf = ({ headers }) => decodeURIComponent(headers.get("x-waggle-notices") ?? "");

test("on someone else's servers, a wait tells of an empty pool, brings the branch home, and masks our keys", async () => {
  const last = held();
  const repo = world.given(project(), bash(`echo ${TOKEN}`), MEND, last.reply);
  const fleet = await Fleet.on(world);
  const { id } = await fleet.start();
  const { url, api, call } = await serve(world, fleet.client);
  expect.soft(noticesOf(await call(`/api/runs/${id}/wait?seconds=0`))).toMatch(/no worker/i);
  await fleet.worker("far");
  await last.asked;
  const transcript = JSON.stringify(await api(`/api/runs/${id}/agents/implementer/transcript`));
  expect.soft(transcript).toContain("echo [secret]");
  // Without this file, the folder is no clone to the worker.
  const head = `${repo.path}/.git/HEAD`;
  renameSync(head, `${head}.away`);
  last.release(submit());
  await until("its end", async () => (await api(`/api/runs/${id}`)).status === "done");
  renameSync(`${head}.away`, head);

  const viewed = await call(`/api/runs/${id}/wait`, undefined, { token: VIEWER_TOKEN });
  expect.soft(noticesOf(viewed)).toContain(`waggle fetch ${id}`);
  expect(repo.git("branch", "--list", "waggle/*")).toBe("");
  const { branch } = await (await mcpOverHttp(url, TOKEN, "auto")).call("wait_for_run", { run: id });
  expect(repo.git("show", `${branch}:double.js`)).toContain("n * 2");
});

test("someone else's Temporal that is away is a 503, whether or not it was reached before", async () => {
  world.given(project());
  const fleet = await Fleet.on(world);
  const [early, late] = [await serve(world, fleet.client), await serve(world, fleet.client)];
  await early.api("/api/runs", FAST);
  const restart = await fleet.kill("temporal");
  const answers = await Promise.all([early, late].map(({ call }) => call("/api/runs", FAST)));
  expect(answers.map(({ body }) => body.error.code)).toEqual(["unreachable", "unreachable"]);
  await restart();
  await late.api("/api/runs", FAST);
  expect(await late.api("/api/runs")).toHaveLength(2);
});

test("SIGTERM answers a change that is under way, ends each wait, and is not held up by a resume", async () => {
  const tracking = new Tracking(world);
  await tracking.open();
  onTestFinished(() => tracking.close());
  const [turn, issue] = [held(), held()];
  const hosted = await tracking.given(project(), turn.reply);
  await hosted.openIssue({ title: TASK, body: "It adds." });
  tracking.github.intercept("GET", /\/issues\/1$/, issue.reply, { times: 1 });
  const { api, call, stream, child } = await serve(world);
  const { id } = await api("/api/runs", FAST);
  await turn.asked;
  await api(`/api/runs/${id}/pause`, {});
  const requests = [[`/api/runs/${id}/resume`, {}], [`/api/runs/${id}/wait`], ["/api/runs", { issue: "1" }]];
  const answers = Promise.all(requests.map((request) => call(...request).catch(() => ({ status: "lost" }))));
  const events = await stream("/api/events");
  await issue.asked;
  child.kill("SIGTERM");
  await until("a closed door", () => call("/api/runs").then(({ status }) => status !== 200, Boolean));
  issue.release();
  expect.soft((await answers).map(({ status }) => status)).toEqual([503, 503, 200]);
  await until("its end", () => child.exitCode !== null, 20_000);
  await events.ended;
  expect(await child.ended).toMatchObject({ code: 0, err: "Ctrl-C stops serving. Runs go on.\n" });
});

test("a down ends every wait with a 503", async () => {
  world.given(project());
  const { api, call } = await serve(world);
  const waits = ["a", "b", "c"].map((name) => call(`/api/channels/${name}/messages?after=0&seconds=600`));
  await api("/api/runs");
  await world.text(["down"]);
  expect((await Promise.all(waits)).map(({ status }) => status)).toEqual([503, 503, 503]);
});

test("nothing that a request gives is passed over", async () => {
  const { call } = await serve(world);
  const asStream = { headers: { accept: "text/event-stream" }, method: "HEAD" };
  expect.soft((await call("/api/channels/a/messages?afer=7", undefined, asStream)).status).toBe(400);
  expect((await call("/api/channels/a/messages", { channel: "b", body: "Where to?" })).status).toBe(400);
  expect((await call("/api/channels/a/messages", { channel: "a", body: "Here." })).status).toBe(200);
});

test("a read-only MCP server with another key replaces no worker, and starts a stack that is stopped", async () => {
  world.given(project());
  const { workers } = await world.json(["up"]);
  world.env.OPENAI_API_KEY = "another-dummy-key";
  const { call } = await mcpOnStdio(world, "--read-only");
  await call("list_runs");
  expect((await call("get_fleet")).workers.map(({ id }) => id)).toEqual([workers[0].id]);
  await world.text(["down"]);
  expect((await call("list_runs")).items).toEqual([]);
});
