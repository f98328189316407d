import { existsSync } from "node:fs";
import { expect, test } from "vitest";
import { mcpOnStdio, mcpOverHttp } from "../support/mcp-client.js";
import { BROKEN, MEND, TASK } from "../support/projects.js";
import { ask } from "../support/script.js";
import { serve, TOKEN, VIEWER_TOKEN } from "../support/serving.js";
import { useWorld } from "../support/world.js";

const world = useWorld();

test("read-only offers what changes nothing, starts no stack to say so, and ends with its input", async () => {
  world.given(BROKEN);
  const [all, viewer] = [await mcpOnStdio(world), await mcpOnStdio(world, "--read-only")];
  expect(viewer.tools).toEqual(all.tools.filter(({ annotations }) => annotations.readOnlyHint));
  const names = viewer.tools.map(({ name }) => name);
  expect(names).toEqual(expect.arrayContaining(["get_run", "search_memory", "verify_evidence", "plan_cache"]));
  expect(names.filter((name) => !/^(get|list|read|search|wait|inspect|plan|verify)_/.test(name))).toEqual([]);
  await expect(viewer.raw("start_run", { task: TASK })).rejects.toThrow('no tool "start_run" for read-only');
  expect(await viewer.call("verify_evidence")).toMatchObject({ verified: false, cause: "missing" });
  expect(existsSync(`${world.home}/stack`)).toBe(false);
  expect(await world.waggle(["mcp"], { input: "not json\n" })).toMatchObject({ code: 0, out: "" });
});

test("the official client starts a run, answers its question and uses a channel", async () => {
  const repo = world.given(BROKEN, ask("Twice, or squared?"), MEND);
  repo.write({ "double.js": "// Not committed.\n" });
  const { call, raw } = await mcpOnStdio(world);
  const started = await raw("start_run", { task: TASK, pipeline: "fast" });
  const { id: run, status } = started.structuredContent;
  expect([status, started.content[1].text]).toEqual(["running", "Your uncommitted changes are left out."]);

  const { question } = await call("wait_for_run", { run });
  expect(question).toMatchObject({ kind: "clarification", text: "Twice, or squared?" });
  expect(await raw("answer_run", { run, choice: "approve" })).toMatchObject({ isError: true });
  await call("join_channel", { channel: run, name: "editor" });
  await call("send_message", { channel: run, from: "editor", to: "implementer", body: "Mind the negative numbers." });
  await call("answer_run", { run, choice: "answer", text: "Twice.", question: question.id });
  const done = await call("wait_for_run", { run });
  expect(done).toMatchObject({ status: "done", verified: true });
  expect(done).toEqual(await world.json(["status", run]));
  expect(world.requests[1].text).toMatch(/Twice\..*Mind the negative numbers/s);
  expect(await call("verify_evidence", { ref: done.branch })).toMatchObject({ verified: true, commit: done.head });

  const { seq } = await call("send_message", { channel: "lobby", body: "Anyone?" });
  const waiting = call("read_channel", { channel: "lobby", after: seq, seconds: 50 });
  await world.text(["channel", "send", "lobby", "Here.", "--as", "ops"]);
  expect((await waiting).items).toMatchObject([{ from: "ops", body: "Here." }]);
  expect((await call("read_channel", { channel: "quiet", after: 0, seconds: 0.05 })).items).toEqual([]);

  await call("add_memory", { text: "Doubling is done by multiplying." });
  expect((await call("search_memory", { query: "multiplying" })).items).toHaveLength(1);
  expect((await call("inspect_cache", { run })).entries[0]).toMatchObject({ outcome: "miss" });
  expect(await call("plan_cache", { paths: ["README.md"] })).toMatchObject({ effect: "keeps" });
  const warming = await call("warm_cache");
  expect(await call("wait_for_run", { run: warming.id })).toMatchObject({ status: "done", pipeline: "warm" });
  for (const [name, args, words] of [
    ["start_release", { ref: done.branch }, 'has no "release"'],
    ["start_run", { task: " " }, "The task is empty"],
    ["start_run", { task: TASK, budgt: 1 }, "budgt"],
    ["get_run", { run: "nothing" }, 'There is no run "nothing"'],
  ]) {
    expect(await raw(name, args)).toMatchObject({ isError: true, content: [{ text: expect.stringContaining(words) }] });
  }
});

test("over HTTP, both eras of the protocol need the token, and a viewer's offers less", async () => {
  world.given(BROKEN);
  const { url, call } = await serve(world);
  expect((await call("/mcp", { jsonrpc: "2.0", id: 1, method: "tools/list" }, { token: null })).status).toBe(401);
  const [modern, viewer] = [await mcpOverHttp(url, TOKEN, "auto"), await mcpOverHttp(url, VIEWER_TOKEN, "legacy")];
  expect(modern.version > viewer.version).toBe(true);
  await modern.call("send_message", { channel: "web", body: "Over HTTP." });
  await expect(viewer.raw("send_message", { channel: "web", body: "No." })).rejects.toThrow("read-only");
  expect((await viewer.call("read_channel", { channel: "web" })).items).toMatchObject([{ body: "Over HTTP." }]);
});
