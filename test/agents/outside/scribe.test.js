import { expect, test } from "vitest";
import { Authorship } from "../../../activities/commit/authorship.ts";
import { History } from "../../../agents/history.ts";
import { asCall } from "../../../agents/outside/as-call.ts";
import { Reports } from "../../../agents/outside/reports.ts";
import { Scribe } from "../../../agents/outside/scribe.ts";
import { usdOf } from "../../../schemas/usage.ts";

/** `saves` are the paths that each snapshot finds changed. */
async function scribing(...saves) {
  const entries = [];
  const history = await History.read({ read: () => [], append: async (entry) => entries.push(entry) });
  const workspace = { save: async () => ({ snapshot: "commit", changed: saves.shift() }) };
  const agent = { history, workspace, role: { access: "write" }, mask: (text) => text };
  const reports = new Reports();
  const scribe = new Scribe(agent, { root: "/w", cwd: "/w" }, reports.unwritten);
  const report = (id, fields) => reports.see({ type: "call", report: { id, status: "completed", ...fields } });
  const writeAll = async () => {
    const next = () => reports.next(() => 0);
    for (let news = await next(); news; news = await next()) if (news.type === "step") await scribe.step(news.step);
  };
  return { entries, history, reports, scribe, report, writeAll };
}

test("a change that the snapshot after a check picks up early is still the agent's own", async () => {
  const { entries, report, writeAll } = await scribing(["a.js"], [], ["coverage.txt"]);
  const run = (id, command) => report(id, { kind: "execute", input: { command } });
  run("1", "npm test");
  run("2", "sed -i s/a/b/ a.js");
  await writeAll();
  run("3", "npm test");
  await writeAll();
  const authorship = new Authorship(["npm test"], []);
  for (const entry of entries) authorship.see(entry);
  expect(["a.js", "coverage.txt"].map((path) => authorship.isByProduct({ path }))).toEqual([false, true]);
});

test("its cost is known only once a total above zero has followed every step", async () => {
  const { history, scribe } = await scribing();
  const usdAfter = (work) => work.then(() => usdOf(history.usage));
  expect(await usdAfter(scribe.reply("One"))).toBe(null);
  expect(await usdAfter(scribe.charge(0))).toBe(null);
  expect(await usdAfter(scribe.charge(0.25))).toBe(0.25);
  expect(await usdAfter(scribe.reply("Two"))).toBe(null);
  expect(await usdAfter(scribe.charge(0.75))).toBe(0.75);
  expect(await usdAfter(scribe.close({ usd: 0, isMidTurn: true }))).toBe(null);
});

test("its report of a call to Waggle's tools is written only if the call never came", async () => {
  const { history, reports, report, writeAll } = await scribing();
  const titles = ["waggle_submit", "mcp__waggle__submit", "Tool: waggle/submit", "submit (waggle MCP Server)"];
  for (const title of [...titles, "submit(summary: Done.)", "docs__find(query: a)"]) {
    void reports.use("send", {});
    report(title, { title, kind: "other" });
  }
  await writeAll();
  expect(history.turns).toBe(0);
  report("lost", { title: "waggle_submit", status: "failed" });
  await writeAll();
  expect(history.lastReply.calls).toMatchObject([{ name: "own:waggle_submit" }]);
});

test.each([
  [{ kind: "execute", input: { command: ["bash", "-lc", "ls"] } }, "bash", { command: "ls" }],
  [{ kind: "edit", diffs: [{ path: "/w/a", oldText: null, newText: "x" }] }, "write", { path: "a", content: "x" }],
  [{ kind: "delete", paths: ["/tmp/a"] }, "edit", { path: "/tmp/a" }],
  [{ title: "submit" }, "own:submit", { title: "submit" }],
])("%j is the call %s", (report, name, args) => {
  expect(asCall(report, "/w")).toEqual({ name, args });
});
