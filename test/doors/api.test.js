import { request } from "node:http";
import { text } from "node:stream/consumers";
import Ajv from "ajv/dist/2020.js";
import { expect, test } from "vitest";
import { ROUTES } from "../../server/http/routes.ts";
import { until } from "../support/processes.js";
import { BROKEN, MEND, TASK } from "../support/projects.js";
import { ask, bash, held } from "../support/script.js";
import { serve, TOKEN, VIEWER_TOKEN } from "../support/serving.js";
import { useWorld } from "../support/world.js";

const world = useWorld();
const MARKUP = '<img src=x onerror="alert(1)">';
const SECRET = `ghp_${"a1B2".repeat(9)}`;

/** Calls the API, and holds each answer against the OpenAPI document. */
async function documented({ api }) {
  const document = await api("/api/openapi.json");
  const ajv = new Ajv({ strict: false, validateFormats: false }).addSchema(document, "api");
  return async (name, inPath = {}, more = {}) => {
    const [method, template] = ROUTES[name];
    const path = template.replace(/\{(\w+)\}/g, (_, field) => encodeURIComponent(inPath[field]));
    const body = await (method === "POST"
      ? api(path, more)
      : api(`${path}?${new URLSearchParams(more)}`, undefined, { method }));
    const pointer = [
      "paths",
      template,
      method.toLowerCase(),
      "responses",
      200,
      "content",
      "application/json",
      "schema",
    ];
    const isValid = ajv.getSchema(
      `api#/${pointer.map((part) => encodeURIComponent(`${part}`.replaceAll("/", "~1"))).join("/")}`,
    );
    expect(isValid(body), `${name}: ${JSON.stringify(isValid.errors)}`).toBe(true);
    expect(isValid(null)).toBe(false);
    return body;
  };
}

/** Unlike `fetch`, this sends any Host. */
function statusOf(url, headers, path = "/api/runs", method = "GET") {
  return new Promise((resolve, reject) => {
    const options = { path, method, agent: false, headers: { authorization: `Bearer ${TOKEN}`, ...headers } };
    request(url, options, (response) => text(response).then(() => resolve(response.statusCode)))
      .on("error", reject)
      .end();
  });
}

test("a run is started, watched, steered and answered, and every answer fits the OpenAPI document", async () => {
  const turn = held();
  world.given(BROKEN, ask(MARKUP), turn.reply, MEND);
  const server = await serve(world);
  const call = await documented(server);
  const everything = await server.stream("/api/events");
  const { id: run } = await call("startRun", {}, { task: `${TASK} ${MARKUP}`, pipeline: "fast" });
  const { question } = await call("waitForRun", { run });
  expect(await call("listRuns", {}, { status: "waiting,paused", search: "DOUBLE img" })).toMatchObject([{ id: run }]);
  expect(await call("listRuns", {}, { status: "done" })).toEqual([]);
  expect(await call("getOverview")).toMatchObject({ counts: { waiting: 1 }, repositories: [world.repo.path] });

  const agent = { run, agent: "implementer" };
  const transcript = await server.stream(`/api/runs/${run}/agents/implementer/transcript`);
  const stale = await server.call(`/api/runs/${run}/answer`, { choice: "reject", question: "q0" });
  expect(stale).toMatchObject({ status: 409, body: { error: { code: "untimely" } } });
  await call("answerRun", { run }, { choice: "answer", text: "Twice.", question: question.id });
  await turn.asked;
  expect((await call("waitForRun", { run }, { seconds: 0 })).status).toBe("running");
  await call("sayToRun", { run }, { text: "Keep it short.", to: "implementer" });
  turn.release({ ...bash("true"), text: `The token is ${SECRET}.` });
  const done = await call("waitForRun", { run });
  expect(done).toMatchObject({ status: "done", verified: true });
  expect(world.requests[2].news).toContain("Keep it short.");
  expect(await call("getRun", { run: run.slice(0, 6) })).toEqual(await world.json(["status", run]));
  expect(await call("listRuns")).toEqual(await world.json(["list"]));

  const events = await call("getEvents", { run }, { after: 0, limit: 1000 });
  expect(events).toEqual(await world.events(done));
  await until("the whole stream", () => everything.items.length >= events.length);
  expect(everything.items).toEqual(events);
  const again = await server.stream("/api/events?after=0", { "last-event-id": events.at(-4).seq });
  await until("the rest", () => again.items.length === 3);
  expect([again.items, again.lastId]).toEqual([events.slice(-3), `${events.at(-1).seq}`]);

  const entries = await call("getTranscript", agent);
  await until("the whole transcript", () => transcript.items.length === entries.length);
  expect(transcript.items).toEqual(entries);
  expect(JSON.stringify(entries)).toContain("The token is [secret].");
  expect(await call("getTranscript", agent, { limit: 2, before: entries.at(-1).seq })).toEqual(entries.slice(-3, -1));
  expect(await call("getTranscript", agent, { limit: 2, after: entries[0].seq })).toEqual(entries.slice(1, 3));

  const detail = await call("getRunDetail", { run });
  expect(detail).toMatchObject({
    verdict: "Done and verified.",
    task: `${TASK} ${MARKUP}`,
    baseline: [{ status: "failed" }],
  });
  expect(detail.spend).toEqual([{ role: "implementer", ...done.usage }]);
  expect(detail.timeline.filter(({ critical }) => critical).map(({ name }) => name)).toContain("implementer");
  expect((await call("getDiff", { run })).diff).toBe(await world.text(["diff", run]));
  expect((await call("getCheck", { run, name: "test" })).output).toMatch(/^. fail 0$/m);
  expect((await call("getCheck", { run, name: "test" }, { onBase: true })).output).toMatch(/^. fail 1$/m);
  expect(await call("getEvidence", { run })).toMatchObject([{ status: "trusted", commit: done.head }]);
  expect(await call("verifyEvidence", {}, { ref: done.branch })).toMatchObject({ verified: true });
  expect((await call("getReport", { run })).report).toContain("Done and verified.");
  expect((await call("getMetrics")).byDay.at(-1)).toMatchObject({ runs: { done: 1 } });
  expect((await call("getFleet")).workers).toHaveLength(1);
  expect((await server.call(`/api/runs/${run}/pause`, {})).status).toBe(409);

  const channel = "ops/日本語 ?#%";
  await call("joinChannel", { channel }, { name: "bot" });
  const sent = await call("sendMessage", { channel }, { body: MARKUP, id: "once", data: { n: 1 } });
  expect(await call("sendMessage", { channel }, { body: "Again.", id: "once" })).toEqual(sent);
  expect(await call("readChannel", { channel })).toMatchObject([{ channel, from: "person", body: MARKUP }]);
  await call("declareDone", { channel }, { name: "bot" });
  expect(await call("listMembers", { channel })).toMatchObject([{ name: "bot", done: true }]);
  expect(await call("listChannels")).toContainEqual({ name: channel, messages: 2, members: 1 });
  const { id } = await call("addMemory", {}, { text: "Mind the zebra." });
  await call("forgetMemory", { id });
  expect(await call("searchMemory", {}, { query: "zebra" })).toEqual([]);
});

test("nothing is read or changed without the token, and a viewer's changes nothing", async () => {
  world.given(BROKEN);
  const { url, call, child } = await serve(world);
  const others = ["/api/events", "/api/session", "/api/openapi.json", "/mcp", "/else"].map((path) => ["GET", path]);
  for (const [method, template] of [...Object.values(ROUTES), ...others]) {
    const path = template.replace(/\{\w+\}/g, "x");
    for (const token of [null, "wrong", TOKEN.slice(0, -1)])
      expect((await call(`${path}?token=${TOKEN}`, undefined, { method, token })).status, path).toBe(401);
    if (method !== "GET") expect((await call(path, undefined, { method, token: VIEWER_TOKEN })).status, path).toBe(403);
  }
  const asViewer = (path) => call(path, undefined, { token: VIEWER_TOKEN });
  expect((await asViewer("/api/session")).body.access).toBe("read-only");
  expect((await asViewer("/api/runs")).status).toBe(200);
  expect((await asViewer(`/api/verify?repository=${world.folder()}`)).status).toBe(403);
  expect(child.out + child.err).not.toMatch(/0123456789/);

  const { host, port } = new URL(url);
  expect(await statusOf(url, { host: `localhost:${port}`, origin: `http://localhost:${port}` })).toBe(200);
  for (const headers of [
    { host: "evil.example" },
    { host: `evil.example:${port}`, origin: `http://evil.example:${port}` },
    { origin: "null" },
    { origin: "http://127.0.0.1:1" },
    { origin: `http://${host}.evil.example` },
  ])
    for (const path of ["/api/runs", "/"])
      expect(await statusOf(url, headers, path), JSON.stringify(headers)).toBe(403);
  expect(await statusOf(url, { authorization: "" }, "/../waggle.js")).toBe(401);
  expect((await call("/", undefined, { token: null })).headers.get("content-security-policy")).toContain(
    "default-src 'none'",
  );

  const before = (await call("/api/runs")).body;
  for (const [path, body, status, words] of [
    ["/api/runs", "{", 400, "not JSON"],
    ["/api/runs", "[]", 400, "JSON object"],
    ["/api/runs", { task: 7 }, 400, "task"],
    ["/api/runs", { task: TASK, cwd: "/" }, 400, "cwd"],
    ["/api/runs", { task: TASK, pipeline: "quick" }, 400, 'no pipeline "quick"'],
    ["/api/runs", { task: TASK, repository: "nowhere" }, 400, "nowhere"],
    ["/api/runs", { task: TASK, base: "--help" }, 400, "--help"],
    ["/api/runs", { task: "x".repeat(600_000) }, 400, "512 KiB"],
    ["/api/runs?limit=many", undefined, 400, "limit"],
    ["/api/runs/no.such*run", undefined, 404, "There is no run"],
    ["/api/events?after=x", undefined, 400, "whole number"],
    ["/api/fleet", {}, 405, "takes GET"],
    ["/api/nothing", undefined, 404, "openapi.json"],
  ]) {
    expect(await call(path, body), path).toMatchObject({
      status,
      body: { error: { message: expect.stringContaining(words) } },
    });
  }
  expect(await statusOf(url, { "content-length": 5_000_000 }, "/api/runs", "POST")).toBe(413);
  const inChunks = { method: "POST", duplex: "half", headers: { authorization: `Bearer ${TOKEN}` } };
  const chunked = await fetch(`${url}/api/runs`, { ...inChunks, body: new Blob(['{"task":', '""}']).stream() });
  expect((await chunked.json()).error.message).toContain("The task is empty");
  expect((await call("/api/runs")).body).toEqual(before);
  child.kill("SIGTERM");
  expect((await child.ended).code).toBe(0);
});

test("with no token set it makes two, and a port that is taken is refused", async () => {
  world.given(BROKEN);
  const { url, call, child } = await serve(world, { env: { WAGGLE_TOKEN: "", WAGGLE_VIEWER_TOKEN: "" } });
  const accessOf = async ([, token]) => (await call("/api/session", undefined, { token })).body.access;
  expect(await Promise.all([...child.out.matchAll(/#token=(\w{48})/g)].map(accessOf))).toEqual(["full", "read-only"]);
  expect((await call("/api/session", undefined, { token: " " })).status).toBe(401);
  expect(await world.refused(["serve", "--port", new URL(url).port])).toContain("EADDRINUSE");
  expect(await world.refused(["serve", "--allow-host", "a.example"], { env: { WAGGLE_TOKEN: "short" } })).toContain(
    "guessed",
  );
});
