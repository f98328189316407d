import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { afterAll, beforeAll, expect, test } from "vitest";
import { Courier, MOST_TRIES } from "../../activities/upkeep/courier.ts";
import { Client } from "../../client/client.ts";
import { readMetrics } from "../../infra/bus/metrics.ts";
import { collectRuns } from "../../infra/bus/retention.ts";
import { sendAlert } from "../../infra/http/send-alert.ts";
import { logOf } from "../../infra/stack/servers.ts";
import { homeOf } from "../../infra/system/home.ts";
import { DEFAULT_KEEP } from "../../schemas/home-config.ts";
import { all } from "../support/client.js";
import { until } from "../support/processes.js";
import { config, TASK } from "../support/projects.js";
import { ask, refusal, submit, write } from "../support/script.js";
import { useWorld } from "../support/world.js";

const world = useWorld();
const prices = { "openai-chat/scripted": { input: 1000, output: 1000 } };
const received = [];
const bodiesAt = (path) => received.filter((each) => each.path === `/hush/${path}`).map(({ body }) => body);
const receiver = createServer(async (request, response) => {
  received.push({ path: request.url, login: request.headers.authorization, body: JSON.parse(await text(request)) });
  if (request.url.endsWith("cut")) request.socket.end();
  else if (request.url.endsWith("moved")) response.writeHead(307, { location: "/hush/elsewhere" }).end();
  else response.writeHead(request.url.endsWith("dead") ? 500 : 200).end();
});
const addressOf = (path) => `http://127.0.0.1:${receiver.address().port}/hush/${path}`;
const deployment = (status, commit) => ({ type: "deployment", status, repo: "a/b", commit, text: `It ${status}.` });
let client, bus, run;

beforeAll(async () => {
  await once(receiver.listen(0, "127.0.0.1"), "listening");
  world.env.SLACK_HOOK = addressOf("slack");
  client = await Client.connect(homeOf(world.env), () => {});
  bus = client.bus;
});
afterAll(async () => {
  await client?.close();
  receiver.close().closeAllConnections();
});

test("a run that asks, is repaired, fails and is resumed shows in alerts, metrics and logs --all", async () => {
  await bus.events.emit("daemon_a", { type: "daemon", action: "started", text: "Watching a/b." });
  await bus.events.emit("daemon_a", { type: "incident", repo: "a/b", text: "From before." });
  const logs = world.start(["logs", "--all"]);
  await until("the latest events", () => logs.out.includes("daemon_a From before."));
  const notifications = [
    { kind: "webhook", url: addressOf("dead") },
    { kind: "slack", urlVariable: "SLACK_HOOK" },
    { kind: "webhook", url: addressOf("plain"), events: ["run.done", "incident"] },
  ];
  world.configure({ prices, notifications });
  let isRefusing = true;
  const mend = () => (isRefusing ? refusal(400, "invalid_request_error") : write("b", "b"));
  const question = "<!channel> A & <https://example.com|B>?";
  world.given({ "waggle.yaml": config({ run: "test -f b" }) }, ask(question), write("a", "a"), submit(), mend);
  const { id } = await world.json(["run", TASK, "--pipeline", "fast"], 3);
  await world.text(["answer", id, "A"]);
  const failed = await world.json(["wait", id], 1);
  expect((await readMetrics(bus, { days: 7 })).total).toMatchObject({
    successRate: 0,
    usage: { calls: 3 },
    usd: failed.usage.usd,
  });
  isRefusing = false;
  run = await world.json(["resume", id]);
  const steps = [
    [id, "failed", "c1"],
    [id, "succeeded", "c2"],
    ["other", "failed", "c3"],
  ];
  for (const [of, ...rest] of steps) await bus.events.emit(of, deployment(...rest));

  const { total, byPipeline, byRole, byModel, rounds, dora } = await world.json(["metrics"]);
  const { usd, ...usage } = run.usage;
  const group = { runs: { done: 1, failed: 0 }, successRate: 1, usd, usage };
  expect(Math.min(usd, total.agentMs, total.medianRunMs)).toBeGreaterThan(0);
  expect([total, byPipeline[0], ...byRole, ...byModel]).toMatchObject([
    group,
    ...["fast", "implementer", "openai-chat/scripted"].map((name) => ({ name, ...group })),
  ]);
  expect(rounds).toMatchObject({ repair: { total: 1 }, review: { total: 0 } });
  expect(dora).toMatchObject({ leadTime: { grade: "elite" }, timeToRestore: { count: 2, unrestored: 1, grade: null } });
  expect(await world.text(["metrics", "--days", "30"])).toMatch(
    /^Last 30 days +1 done.*^implementer +1 +100% +\$\d.*^Deployments +1, or 0.03 a day +medium$.*^Change failure rate +66.7% +low$/ms,
  );
  const ofRun = await readMetrics(bus, { days: 7, isWanted: (state) => state.id === id });
  expect(ofRun.dora.changeFailureRate).toMatchObject({ count: 2, failed: 1 });

  await until("the last line", () => logs.out.includes("other It failed."));
  expect(logs.out.split("\n").filter((line) => line.includes(` ${id} `))).toHaveLength(
    (await all(bus.events.read(id))).length,
  );

  // Only the third failure takes success under a half. The last question shows that all before it has been sent.
  for (const of of ["one", "two", "three", "four"]) await bus.events.emit(of, { type: "run", status: "failed" });
  await bus.events.emit("last", { type: "run", status: "waiting", text: "Go on?" });
  const hasLast = (path) => bodiesAt(path).some(({ text }) => text.includes("Go on?"));
  await until("the alerts", () => hasLast("plain") && hasLast("slack") && bodiesAt("dead").length >= 2);
  expect(bodiesAt("plain")).toMatchObject([
    { kind: "needs-person", run: id, event: { text: question } },
    { kind: "event", text: `${id}: run done.` },
    { kind: "failed-changes", text: expect.stringContaining("2 of the last 2") },
    { kind: "low-success", run: "three", text: expect.stringContaining("3 of the last 4") },
    { kind: "needs-person", run: "last" },
  ]);
  expect(bodiesAt("slack").map(({ text }) => text)).toEqual(
    [/needs a person/, /^Failed changes/, /^Success is under/, /^last needs/].map((words) =>
      expect.stringMatching(words),
    ),
  );
  const [asked] = bodiesAt("slack");
  expect(asked.text).toContain("&lt;!channel&gt; A &amp; &lt;https");
  expect(asked.blocks).toMatchObject([{ text: { type: "plain_text", text: asked.text } }]);
  expect(new Set(bodiesAt("dead").map((alert) => alert.id)).size).toBe(1);
  const log = readFileSync(logOf(client.home, "worker"), "utf8");
  expect(log).toMatch(/notifications.0 did not take .*HTTP 500/);
  const stored = [await bus.feeds.values("feed.*"), await bus.runs.values(), await all(bus.events.scan({}))];
  expect(log + logs.out + JSON.stringify(stored)).not.toContain("hush");
  world.configure({ prices });
});

test("a window that begins within a run counts only what is new, and still knows the run's past", async () => {
  const [last] = (await all(bus.events.scan({ run: run.id, types: ["usage"] }))).slice(-1);
  const since = (Date.parse(run.endedAt) + Date.now()) / 2;
  const models = { [last.model]: { ...last.models[last.model], calls: last.models[last.model].calls + 1 } };
  await bus.events.emit(run.id, { ...last, models });
  const { total } = await readMetrics(bus, { days: (Date.now() - since) / 86_400_000 });
  expect(total).toMatchObject({ usage: { calls: 1 }, runs: { done: 0 } });
});

function courierTo(receiver, warnings = []) {
  const post = {
    bus,
    home: client.home,
    log: { warn: (line) => warnings.push(line) },
    handOver: new AbortController().signal,
  };
  return new Courier(post, { kind: "webhook", events: ["notice"], ...receiver }, "it", Date.now());
}

test("workers share a receiver without doubling or losing an alert", async () => {
  const url = addressOf("shared").replace("//", "//ada:p%40ss@");
  const serveAll = () => Promise.all([1, 2, 3].map(() => courierTo({ url }).serve()));
  await serveAll();
  const texts = Array.from({ length: 45 }, (_, index) => `Number ${index}`);
  for (const text of texts) await bus.events.emit("other", { type: "notice", text });
  await serveAll();
  await serveAll();
  expect(bodiesAt("shared").map(({ event }) => event.text)).toEqual(texts);
  expect(received.at(-1).login).toBe(`Basic ${btoa("ada:p@ss")}`);
});

test("an alert is given up after its last try, and a variable that is not set is named", async () => {
  const warnings = [];
  await courierTo({ urlVariable: "UNSET_HOOK" }, warnings).serve();
  const courier = courierTo({ url: addressOf("long-dead") }, warnings);
  await courier.serve();
  await bus.events.emit("other", { type: "notice", text: "Unheard" });
  const { put } = bus.feeds;
  bus.feeds.put = (key, feed) => put.call(bus.feeds, key, { ...feed, dueAt: 0 });
  for (let turn = 0; turn < MOST_TRIES + 2; turn++) await courier.serve();
  expect(bodiesAt("long-dead")).toHaveLength(MOST_TRIES);
  expect([warnings[0], warnings.at(-1)]).toEqual([
    expect.stringMatching(/Set UNSET_HOOK/),
    expect.stringMatching(/given up/),
  ]);
});

test("a redirect is no receipt, and a failure is told without the address", async () => {
  const send = (url) => sendAlert("slack", url, { text: "Unheard" }, {});
  expect([await send(addressOf("moved")), bodiesAt("elsewhere")]).toEqual(["HTTP 307", []]);
  expect(await send(addressOf("cut"))).toBe("UND_ERR_SOCKET");
});

test("logs --all --no-follow prints the latest events and ends, and bad usage is refused", async () => {
  await Promise.all(
    Array.from({ length: 210 }, () => bus.events.emit("other", { type: "action", agent: "a", text: "b" })),
  );
  const events = (await world.text(["logs", "--all", "--no-follow", "--json"])).trim().split("\n").map(JSON.parse);
  expect([events.length, events.at(-1).seq]).toEqual([200, await bus.events.lastSeq()]);
  world.script({});
  expect(await world.refused(["logs", "--all", run.id])).toMatch(/neither a run nor --agent/);
  expect(await world.refused(["metrics", "--days", "0"])).toMatch(/from 1 to 3650/);
});

test("a daemon's events go when they are older than keep.runAge, and a run's do not", async () => {
  await bus.events.emit("daemon_a", { type: "notice", text: "New" });
  const keptFrom = Date.parse((await all(bus.events.read("daemon_a"))).at(-1).at);
  await bus.runs.update(run.id, (state) => ({ ...state, status: "running" }));
  const before = await all(bus.events.read(run.id));
  await collectRuns(bus, { ...DEFAULT_KEEP, runAge: "1h" }, keptFrom + 3_600_000);
  expect(await all(bus.events.read("daemon_a"))).toMatchObject([{ text: "New" }]);
  expect(await all(bus.events.read(run.id))).toEqual(before);
});
