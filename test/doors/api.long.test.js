import { expect, onTestFinished, test } from "vitest";
import { MOST_AT_ONCE } from "../../server/http/guards.ts";
import { mcpOverHttp } from "../support/mcp-client.js";
import { Platform, unit } from "../support/platform.js";
import { until } from "../support/processes.js";
import { BROKEN, config, MEND, TASK } from "../support/projects.js";
import { ask, bash, held, write } from "../support/script.js";
import { serve, TOKEN, VIEWER_TOKEN } from "../support/serving.js";
import { useWorld } from "../support/world.js";

const world = useWorld();

test("a run is paused, resumed with more calls, revised and cancelled, and keeps its work", async () => {
  const [first, fixing] = [held(), held()];
  const repo = world.given(BROKEN, first.reply, bash("true"), MEND);
  const { api, call } = await serve(world);
  const { id } = await api("/api/runs", { task: TASK, pipeline: "fast", maxCalls: 2 });
  const act = (action, body = {}) => api(`/api/runs/${id}/${action}`, body);
  const settled = () => api(`/api/runs/${id}/wait`);
  await first.asked;
  expect((await call(`/api/runs/${id}/resume`, { budget: 5 })).status).toBe(409);
  const pausing = await call(`/api/runs/${id}/pause`, {});
  expect(decodeURIComponent(pausing.headers.get("x-waggle-notices"))).toContain("The run pauses as soon as");
  expect(pausing.headers.get("keep-alive")).toBe("timeout=75");
  first.release(bash("true"));
  expect((await settled()).status).toBe("paused");
  await act("resume");
  expect(await settled()).toMatchObject({ status: "failed", reason: { code: "budget" } });
  await act("resume", { maxCalls: 20 });
  expect(await settled()).toMatchObject({ status: "done", verified: true, usage: { calls: 4 } });

  const rework = ({ turn, news }) =>
    news.includes("Add a note") || turn === 0 ? write("note.txt", "A note.\n") : fixing.reply();
  world.script({ implementer: rework, fixer: rework });
  await act("revise", { text: "Add a note" });
  await fixing.asked;
  const cancelled = await act("cancel");
  expect(cancelled).toMatchObject({ status: "cancelled", verified: false });
  expect(repo.changed(cancelled)).toEqual(["double.js", "note.txt"]);
  expect(await act("fetch")).toEqual({ id, branch: cancelled.branch, head: cancelled.head });
});

test("a stream goes on over a killed NATS; after a down it ends, and only a change starts the stack again", async () => {
  world.given(BROKEN, ask("Which?"), MEND);
  const { api, call, stream } = await serve(world);
  const before = await stream("/api/channels/ops/messages");
  await api("/api/channels/ops/messages", { body: "one" });
  process.kill((await world.json(["up"])).nats.pid, "SIGKILL");
  await api("/api/channels/ops/messages", { body: "two" });
  await until("both", () => before.items.length === 2);

  await world.text(["down"]);
  await before.ended;
  const refused = await call("/api/runs");
  expect(refused).toMatchObject({ status: 503, body: { error: { message: expect.stringContaining("was stopped") } } });
  await api("/api/channels/ops/messages", { body: "three" });
  const after = await stream("/api/channels/ops/messages", { "last-event-id": before.lastId });
  await until("the third", () => after.items.length);
  expect([...before.items, ...after.items].map(({ body }) => body)).toEqual(["one", "two", "three"]);
  const { id } = await api("/api/runs", { task: TASK, pipeline: "fast" });
  expect((await api(`/api/runs/${id}/wait`)).status).toBe("waiting");
  expect((await api("/api/fleet")).workers).toHaveLength(1);
});

test("streams are counted, and one that its reader leaves gives its place back", async () => {
  const { url, stream, child } = await serve(world);
  const leaving = new AbortController();
  const open = (signal) => fetch(`${url}/api/events`, { headers: { authorization: `Bearer ${VIEWER_TOKEN}` }, signal });
  const responses = [];
  for (let count = 0; count < MOST_AT_ONCE; count++) responses.push(await open(leaving.signal));
  expect(responses.filter(({ ok }) => !ok)).toEqual([]);
  expect((await open()).status).toBe(429);
  await stream("/api/events");
  leaving.abort();
  await until("a free place", async () => (await open()).ok);
  child.kill("SIGINT");
  expect(await child.ended).toMatchObject({ code: 0, err: expect.not.stringMatching(/Warning|failed/) });
});

test("MCP calls that wait are counted, and one that its caller leaves gives its place back", async () => {
  const { url } = await serve(world);
  const leaving = new AbortController();
  const params = { name: "read_channel", arguments: { channel: "quiet", after: 0, seconds: 600 } };
  const request = {
    method: "POST",
    headers: {
      authorization: `Bearer ${VIEWER_TOKEN}`,
      accept: "application/json, text/event-stream",
      "content-type": "application/json",
    },
    body: JSON.stringify({ jsonrpc: "2.0", id: 1, method: "tools/call", params }),
  };
  const open = (signal) => fetch(`${url}/mcp`, { ...request, signal });
  const responses = [];
  for (let count = 0; count < MOST_AT_ONCE; count++) responses.push(await open(leaving.signal));
  expect(responses.filter(({ ok }) => !ok)).toEqual([]);
  expect((await open()).status).toBe(429);
  leaving.abort();
  await until("a free place", async () => (await open()).ok);
});

test("over MCP, a release is planned, approved and goes live", async () => {
  world.given(BROKEN);
  const platform = await Platform.start(world);
  onTestFinished(() => platform.close());
  platform.shop({ units: [unit("db")] });
  await platform.signed();
  const { call } = await mcpOverHttp((await serve(world)).url, TOKEN, "auto");
  const { id: run } = await call("start_release", { ref: "HEAD", repository: platform.repo.path });
  const { question } = await call("wait_for_run", { run });
  expect((await call("get_release_plans", { run })).items).toMatchObject([{ unit: "db" }]);
  expect(platform.changes()).toEqual([]);
  await call("answer_run", { run, choice: "approve", question: question.id });
  expect(await call("wait_for_run", { run })).toMatchObject({ status: "done", release: { status: "live" } });
  expect(platform.changes()).toEqual(["apply db"]);
});

test("a check's screenshots are pictures over MCP, and base64 over HTTP", async () => {
  const page = { name: "page", type: "browser", steps: [{ see: "note" }] };
  world.given(
    { "waggle.yaml": config([{ run: "true" }, page], { serve: "python3 -m http.server $PORT" }) },
    write("note.txt", "A note.\n"),
  );
  const { id: run } = await world.run();
  const { url, api } = await serve(world);
  const { screenshot } = await api(`/api/runs/${run}/checks/page`);
  expect(Buffer.from(screenshot, "base64").toString("latin1", 1, 4)).toBe("PNG");
  const { content } = await (await mcpOverHttp(url, VIEWER_TOKEN, "auto")).raw("get_check", { run, name: "page" });
  expect(content).toMatchObject([
    { text: expect.not.stringContaining(screenshot) },
    { type: "image", data: screenshot },
    { type: "image" },
  ]);
});
