import { once } from "node:events";
import { createServer, request as forward } from "node:http";
import { afterEach, describe, expect, onTestFinished, test } from "vitest";
import { BROKEN, MEND, PLAIN, TASK } from "../support/projects.js";
import { ask, atOnce, bash, byTurn, read, refusal, search, submit, write } from "../support/script.js";
import { KEY, useWorld } from "../support/world.js";

const world = useWorld();
const CHANGE = write("a.txt", "a\n");
const MODELS = ["anthropic/claude-sonnet-5-5", "openai/gpt-6.1-sol", "openai-chat/scripted"];
const SUMMARY = { text: "Notes: half done." };
const inOrder =
  (...replies) =>
  () =>
    replies.shift() ?? submit();
afterEach(() => world.configure({}));

describe.each(MODELS)("on %s", (model) => {
  test("a bug is mended, with a repair on the way", async () => {
    const repo = world.given(
      BROKEN,
      atOnce(read("double.js"), search("double"), CHANGE),
      submit(),
      MEND,
      bash("node --test"),
    );
    const run = await world.run(0, "--model", model);
    expect(run).toMatchObject({
      status: "done",
      verified: true,
      pipeline: "fast",
      usage: { calls: 5, outputTokens: 125 },
    });
    expect(run.usage.usd === null).toBe(model.endsWith("scripted"));
    expect(repo.changed(run)).toEqual(["a.txt", "double.js"]);
    for (const request of world.requests)
      expect(request).toMatchObject({ run: run.id, role: "implementer", agent: "implementer" });
  });

  test("bad calls and broken streams poison nothing", async () => {
    const bad = ["", '{"path":', "null", '{"path":{"a":1}}'].map((json) => ({ name: "read", json, id: "same" }));
    const repo = world.given({ ...PLAIN, "keep.txt": "whole\n" });
    world.script({
      implementer: inOrder(
        { calls: [...bad, { name: "teleport", args: {} }, { name: "submit", args: {} }] },
        { ...write("cut.txt", "x"), cut: true },
        { ...write("keep.txt", "ha"), truncated: true },
        refusal(429, "rate_limit_error", { "retry-after": "1" }),
        bash("echo once >> a.txt"),
      ),
    });
    const run = await world.run(0, "--model", model);
    expect([repo.changed(run), repo.delivered(run, "a.txt").toString()]).toEqual([["a.txt"], "once\n"]);
    expect(world.results[0].match(/Invalid arguments|must be one JSON object|no tool "teleport"/g)).toHaveLength(6);
    expect(world.results[2]).toMatch(/did not run.*Write less/);
  });

  test("an overflow is compacted once, and the task is kept word for word", async () => {
    const overflow = {
      status: 400,
      body: { error: { type: "invalid_request_error", message: "prompt is too long: 9 tokens > 8 maximum" } },
    };
    const repo = world.given(PLAIN);
    world.script({ implementer: inOrder(CHANGE, overflow, write("b.txt", "b")), summarizer: () => SUMMARY });
    const run = await world.run(0, "--model", model);
    expect(world.requests.map(({ role, turn }) => `${role} ${turn}`)).toEqual([
      "implementer 0",
      "implementer 1",
      "summarizer 0",
      "implementer 0",
      "implementer 1",
    ]);
    expect(world.requests[2].text).toContain("Created a.txt");
    expect(world.requests[3].news).toMatch(new RegExp(`${TASK.replace(/[()]/g, "\\$&")}[\\s\\S]*half done`));
    expect([repo.changed(run), run.usage.calls]).toEqual([["a.txt", "b.txt"], 4]);
  });
});

test("thirty turns fit a small window", async () => {
  world.configure({ prices: { "openai-chat/scripted": { contextTokens: 8000 } } });
  const repo = world.given(PLAIN);
  const turns = Array.from({ length: 30 }, (_, turn) => bash(`echo ${turn} >> a.txt; seq ${turn} 500`));
  world.script({ implementer: inOrder(...turns), summarizer: () => SUMMARY });
  const run = await world.run();
  expect(repo.delivered(run, "a.txt").toString().trim().split("\n")).toHaveLength(30);
  expect(world.requests.filter(({ role }) => role === "summarizer").length).toBeGreaterThan(1);
  for (const { body, text } of world.requests)
    expect([JSON.stringify(body).length / 4 < 8000, text.includes(TASK)]).toEqual([true, true]);
});

test("a task that can never fit fails with the cause", async () => {
  world.given(PLAIN);
  world.script({
    implementer: () => ({
      status: 400,
      body: { error: { code: "context_length_exceeded", message: "maximum context length is 8 tokens" } },
    }),
  });
  expect([(await world.run(1)).reason, world.requests.length]).toEqual([
    { code: "model", message: expect.stringMatching(/does not fit/) },
    1,
  ]);
});

test("the agent is told the repository's rules, its skills and its checks", async () => {
  const skill = "---\nname: release\ndescription: How to cut a release\n---\nThe secret steps.";
  world.given(
    { ...BROKEN, "CLAUDE.md": "Use tabs.", "docs/AGENTS.md": "Deep rule.", ".claude/skills/release/SKILL.md": skill },
    MEND,
  );
  await world.run();
  const [{ text }] = world.requests;
  for (const part of [
    "Use tabs.",
    "docs/AGENTS.md",
    "release/SKILL.md: How to cut a release",
    "test: `node --test`",
    "double.test.js",
  ])
    expect(text).toContain(part);
  expect(text).not.toMatch(/secret steps|Deep rule/);
});

describe("stuck", () => {
  test.each([
    ["the same search", () => search("needle"), 5, 3],
    ["alternating calls", ({ turn }) => search(turn % 2 ? "a" : "b"), 9, 5],
    ["changes that undo each other", ({ turn }) => bash(`echo ${turn % 2} > a.txt`), 9, 5],
    ["replies with no call", () => ({ text: "Thinking." }), 3, 1],
  ])("ends %s, after a warning", async (_, implementer, requests, warned) => {
    world.given(PLAIN);
    world.script({ implementer });
    expect([(await world.run(1)).reason.code, world.requests.length]).toEqual(["stuck", requests]);
    expect(world.requests.findIndex(({ news }) => /Warning|without a tool call/.test(news))).toBe(warned);
  });

  test("spares the same test run between different edits", async () => {
    world.given(PLAIN, ...[1, 2, 3, 4, 5, 6].flatMap((step) => [write("a.txt", `${step}`), bash("true")]));
    await world.run();
    expect(world.requests.at(-1).text).not.toMatch(/Warning/);
  });

  test("can be resumed, on another model and in a new conversation", async () => {
    world.given(PLAIN);
    world.script({ implementer: () => search("needle") });
    const { id } = await world.run(1);
    world.script({ implementer: byTurn(CHANGE), summarizer: () => SUMMARY });
    expect((await world.json(["resume", id, "--model", MODELS[0]])).verified).toBe(true);
    expect(world.requests.map(({ format, role }) => `${format} ${role}`)).toEqual([
      "messages summarizer",
      "messages implementer",
      "messages implementer",
    ]);
  });
});

describe("the budget", () => {
  const spending =
    (usage) =>
    ({ turn }) => ({ ...(turn < 3 ? write("a.txt", `${turn}`) : submit()), usage });

  test("is checked before each request, keeps the work, and can be raised", async () => {
    world.configure({ prices: { "openai-chat/scripted": { input: 1, output: 600 } } });
    const repo = world.given(PLAIN);
    world.script({ implementer: spending({ input: 0, output: 1000 }) });
    const run = await world.run(1, "--budget", "1");
    expect(run).toMatchObject({ reason: { code: "budget" }, usage: { calls: 2, usd: 1.2 } });
    expect(repo.delivered(run, "a.txt").toString()).toBe("1");
    await world.text(["resume", run.id], 1);
    expect(await world.json(["resume", run.id, "--budget", "5"])).toMatchObject({
      verified: true,
      usage: { calls: 4, usd: 2.4 },
    });
    expect(world.requests).toHaveLength(4);
  });

  test.each([
    ["an unknown price", MODELS[2], undefined],
    ["no usage", "openai-chat/gpt-6.1-sol", null],
  ])("is the number of calls with %s, and the run says so", async (_, model, usage) => {
    world.given(PLAIN);
    world.script({ implementer: spending(usage) });
    const { err, out, code } = await world.waggle([
      "run",
      TASK,
      "--pipeline",
      "fast",
      "--model",
      model,
      "--max-calls",
      "2",
    ]);
    expect([code, world.requests.length]).toEqual([1, 2]);
    expect(err).toMatch(/unknown, so only the limit of 2 calls/);
    expect(out).toMatch(/cost unknown/);
  });
});

test.each([
  ["a spent quota", refusal(429, "insufficient_quota"), 1],
  ["a wait of days", refusal(429, "rate_limit_exceeded", { "retry-after": "1000000" }), 1],
  ["a bad key", { status: 401, body: { error: { message: `Incorrect API key provided: ${KEY}` } } }, 1],
  ["replies with nothing in them", {}, 4],
])("%s stops the run with the work kept, and a resume repeats nothing", async (_, trouble, tries) => {
  let next = trouble;
  const repo = world.given(PLAIN, CHANGE, () => next);
  const run = await world.run(1);
  expect([run.reason.code, repo.changed(run), world.requests.length]).toEqual(["model", ["a.txt"], 1 + tries]);
  expect(JSON.stringify([run, await world.events(run)])).not.toContain(KEY);
  next = submit();
  expect((await world.json(["resume", run.id])).verified).toBe(true);
  expect(world.requests).toHaveLength(2 + tries);
});

test("a question waits for a person, across a restart, and the answer is the tool's result", async () => {
  const repo = world.given(PLAIN, atOnce(bash("echo once >> a.txt"), ask("Tabs or spaces?")));
  const { out, code } = await world.waggle(["run", TASK, "--pipeline", "fast"]);
  const { id } = await world.json(["status"]);
  expect([code, out]).toEqual([3, expect.stringMatching(new RegExp(`Tabs or spaces\\?[\\s\\S]*waggle answer ${id}`))]);
  await world.text(["down"]);
  expect((await world.json(["answer", id, "Tabs, please"])).question).toBe(null);
  expect(repo.delivered(await world.json(["wait", id]), "a.txt").toString()).toBe("once\n");
  expect(world.results).toEqual([expect.stringMatching(/Tabs, please$/)]);
});

test("model requests go through the user's proxy unless NO_PROXY says not to, and the servers' never do", async () => {
  const seen = [];
  const proxy = createServer((request, response) => {
    seen.push(request.url);
    const onward = forward(world.model.url + new URL(request.url).pathname, {
      method: request.method,
      headers: request.headers,
    });
    request.pipe(onward).on("response", (answer) => answer.pipe(response.writeHead(answer.statusCode, answer.headers)));
  }).on("connect", (request, socket) => socket.destroy(void seen.push(request.url)));
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => proxy.close().closeAllConnections());
  const url = `http://127.0.0.1:${proxy.address().port}`;
  const env = { http_proxy: url, https_proxy: url, HTTPS_PROXY: url, no_proxy: undefined, NO_PROXY: undefined };

  world.given(PLAIN, CHANGE);
  await world.text(["run", TASK, "--pipeline", "fast"], 0, { env });
  await world.text(["doctor"], 0, { env });
  expect(seen.splice(0).map((address) => address.replace(world.model.url, ""))).toEqual([
    "/v1/chat/completions",
    "/v1/chat/completions",
    "/v1/models/scripted",
  ]);
  await world.text(["run", TASK, "--pipeline", "fast"], 0, { env: { ...env, NO_PROXY: "127.0.0.1" } });
  expect(seen).toEqual([]);
});
