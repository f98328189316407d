import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeEach, expect, test } from "vitest";
import { removeFolder } from "../../infra/system/files.ts";
import { AGENT_KEY, ends, hangs, runs, submits, usePuppet, uses, writes } from "../support/outside.js";
import { longSleep, processesIn, until } from "../support/processes.js";
import { BROKEN, config, manifest, PLAIN, SOUND, TASK } from "../support/projects.js";
import { held } from "../support/script.js";
import { useWorld } from "../support/world.js";

const world = useWorld();
const puppet = usePuppet(world);
const MEND = writes("double.js", SOUND["double.js"]);
const configure = (more) => world.configure({ outsideAgents: { puppet: puppet.entry(more) } });
const detached = () => world.run(0, "--detach");
const agentProcesses = () => processesIn(puppet.program);

beforeEach(() => {
  world.env.WAGGLE_MODEL = "acp/puppet";
  configure();
  puppet.script();
});

test("a question ends the agent, and it starts again with the answer and its files", async () => {
  const repo = world.given(PLAIN);
  puppet.script(writes("a.txt", "a"), uses("ask", { question: "Tabs or spaces?" }));
  const { id, question } = await world.run(3);
  expect([question.text, agentProcesses()]).toEqual([expect.stringContaining("Tabs or spaces?"), []]);
  puppet.script(runs("cat a.txt > b.txt"), submits());
  await world.text(["answer", id, "Tabs, always."]);
  const run = await world.json(["wait", id]);
  expect(puppet.prompts()[0]).toContain("You asked: Tabs or spaces?\nThe answer: Tabs, always.");
  expect(repo.delivered(run, "b.txt").toString()).toBe("a");
});

test("what a person says ends its turn after a step, or holds back its result, and a pause keeps its work", async () => {
  const repo = world.given(PLAIN);
  const [first, second, third] = [held(), held(), held()];
  puppet.script(first.reply, hangs, second.reply, third.reply, hangs);
  const { id } = await detached();
  await first.asked;
  await world.text(["say", id, "Use British spelling."]);
  first.release(writes("a.txt", "a"));
  await second.asked;
  expect(puppet.prompts()[1]).toContain("Use British spelling.");
  await world.text(["say", id, "And no emoji."]);
  second.release(submits());
  await third.asked;
  expect(puppet.heard.at(-1).result).toMatch(/^ERROR Not submitted: a message[\s\S]*And no emoji/);

  const pausing = world.json(["pause", id]);
  await until("the pause", async () => (await world.text(["channel", "read", id, "--json"])).includes('"pauses"'));
  third.release(writes("b.txt", "b"));
  await pausing;
  expect([repo.changed(await world.json(["wait", id], 3)), agentProcesses()]).toEqual([["a.txt", "b.txt"], []]);
  puppet.script(submits());
  expect((await world.json(["resume", id])).verified).toBe(true);
  expect(puppet.prompts()[0]).toMatch(/Use British spelling[\s\S]*And no emoji/);
});

test("a cancel in a command hands over the files, and leaves no process", async () => {
  const repo = world.given(PLAIN);
  const sleep = longSleep();
  puppet.script(runs(`echo half > a.txt; ${sleep.command}`));
  const { id } = await detached();
  await until("the command", sleep.running);
  const run = await world.json(["cancel", id]);
  expect([run.status, repo.changed(run), sleep.running(), agentProcesses()]).toEqual([
    "cancelled",
    ["a.txt"],
    false,
    [],
  ]);
  expect(await world.text(["logs", id, "--agent", "implementer"])).toContain("[This call was cut short.]");
});

test.each(["killed", "drained"])(
  "after its worker is %s, it goes on from the last snapshot with notes",
  async (how) => {
    const { workers } = await world.json(["up"]);
    const repo = world.given(PLAIN);
    const second = held();
    // It may be ended before it asks for this order, which its next start must then pass over.
    const hangsInThatTurn = () => (puppet.heard.at(-1).prompt ? puppet.orders.shift() : hangs());
    puppet.script(
      runs("echo one >> log.txt"),
      second.reply,
      ...(how === "drained" ? [hangsInThatTurn] : []),
      runs("echo two >> log.txt"),
      submits(),
    );
    const { id } = await detached();
    await second.asked;
    await until("the snapshot", async () =>
      (await world.text(["logs", id, "--agent", "implementer"])).includes("--- result"),
    );
    if (how === "killed") {
      process.kill(workers[0].pid, "SIGKILL");
      await until("its end", () => agentProcesses().length === 0);
      await removeFolder(join(world.home, "work"));
    } else {
      const draining = world.text(["fleet", "drain", workers[0].id]);
      await until("the drain", async () => (await world.text(["fleet", "status"])).includes("draining"));
      second.release(runs("true"));
      await draining;
    }
    const run = await world.json(["wait", id]);
    expect(repo.delivered(run, "log.txt").toString()).toBe("one\ntwo\n");
    expect(puppet.prompts()[1]).toMatch(new RegExp(`${TASK.slice(0, 11)}[\\s\\S]*bash echo one >> log.txt -> `));
  },
);

test("the limits of calls and of dollars stop it, with its work kept", async () => {
  const repo = world.given(PLAIN);
  puppet.script(writes("a.txt", "a"), writes("b.txt", "b"), hangs);
  const stopped = await world.run(1, "--max-calls", "2");
  expect(stopped).toMatchObject({ reason: { code: "budget" }, usage: { calls: 2, usd: null } });
  expect(repo.changed(stopped)).toEqual(["a.txt", "b.txt"]);

  puppet.script({ ...writes("a.txt", "a"), usd: 1.5 }, hangs);
  expect((await world.run(1, "--budget", "1")).reason.message).toMatch(/^\$1.50 is spent/);
});

test.each([
  ["never submits", {}, [], "stuck", /replied 3 times/],
  ["repeats itself", {}, Array(12).fill(runs("true")), "stuck", /the same call/],
  ["hangs", { silence: 5 }, [hangs, hangs], "model", /^acp\/puppet went silent for 5s. If it is only slow/],
  ["takes too long", { timeout: 5 }, [hangs], "model", /did not finish within 5s/],
  ["refuses", {}, [{ end: "refusal" }], "model", /refused to answer/],
  ["says nothing", {}, [{ end: "end_turn" }, { end: "end_turn" }], "model", /without a word/],
  [
    "is broken",
    { quirk: "broken" },
    [],
    "model",
    /cannot be started: it exited with code 3 \(Cannot load a module, with \[secret\]\)/,
  ],
  ["is for other repositories", { repositories: ["github.com/acme/*"] }, [], "model", /not for this repository/],
  ["is not logged in", { quirk: "stranger" }, [], "model", /is not logged in.*credentials in config.yaml.*by-key/],
])("one that %s fails the run with the cause", async (_, settings, orders, code, message) => {
  configure(settings);
  world.given(PLAIN);
  puppet.script(...orders);
  const run = await world.run(1);
  expect([run.reason, agentProcesses()]).toEqual([{ code, message: expect.stringMatching(message) }, []]);
});

test("it has its login file and its hosts, and neither the user's registries nor another server", async () => {
  const [home, token] = [world.folder("user"), "login-token-8c1f04d2b7e95a36"];
  mkdirSync(join(home, ".puppet"));
  writeFileSync(join(home, ".puppet/auth.json"), JSON.stringify({ token }));
  writeFileSync(join(home, ".npmrc"), "fund=false\n");
  const { host, port } = new URL(world.model.url);
  world.configure({
    outsideAgents: { puppet: puppet.entry({ credentials: ["~/.puppet/auth.json"] }) },
    network: { allow: [host] },
  });
  world.given({ "waggle.yaml": config({ run: "test ! -e ~/.puppet" }) });
  const viaProxy = `exec 3<>/dev/tcp/127.0.0.1/\${http_proxy##*:}; printf 'CONNECT ${host} HTTP/1.1\\r\\n\\r\\n' >&3; head -n 1 <&3`;
  puppet.script(
    runs(`cat ~/.puppet/auth.json; ls -A ~; (: </dev/tcp/127.0.0.1/${port}) 2>/dev/null || { ${viaProxy}; }`),
    writes("a.txt", "a"),
    submits(),
  );
  await world.text(["down"]);
  const env = {
    HOME: home,
    WAGGLE_CACHE: world.env.WAGGLE_CACHE ?? join(world.env.XDG_CACHE_HOME ?? join(world.env.HOME, ".cache"), "waggle"),
  };
  const run = await world.json(["run", TASK, "--pipeline", "fast"], 0, { env });
  expect(puppet.heard[1].result).toMatch(new RegExp(`^{"token":"${token}"}.puppet\nHTTP/1.1 403`));
  expect(await world.text(["logs", run.id, "--agent", "implementer"])).toContain('{"token":"[secret]"}');
  expect((await world.events(run)).map(({ text }) => text)).toContainEqual(expect.stringContaining(`refused ${host}`));
  await world.text(["down"]);
});

test("set-up runs again when it asks, and what the checks write stays out of its commit", async () => {
  const check = "node --test && date +%N > report.txt";
  const repo = world.given({
    ...BROKEN,
    "waggle.yaml": config({ run: check }, { setup: "mkdir -p node_modules; cp package.json node_modules/seen" }),
  });
  const changed = manifest({ test: "node --test" }, { description: "Doubles." });
  puppet.script(
    MEND,
    writes("package.json", changed),
    uses("setup"),
    runs("cat node_modules/seen"),
    runs(check),
    submits(),
  );
  const run = await world.run();
  expect([run.verified, repo.changed(run)]).toEqual([true, ["double.js", "package.json"]]);
  expect([puppet.prompts()[1], puppet.heard[4].result]).toEqual([expect.stringContaining("set-up ran again"), changed]);
});

test("a role with no access has an empty sandbox, and a reading one's changes are refused or thrown away", async () => {
  const role = "---\nmodel: acp/puppet\n---\n";
  const repo = world.given(
    { ...PLAIN, ".waggle/roles/triager.md": role, ".waggle/roles/reviewer.md": role },
    { calls: [{ name: "write", args: { path: "a.txt", content: "a" } }] },
  );
  const verdict = { complexity: "trivial", kind: "feature", inScope: true, reason: "Small.", questions: [] };
  puppet.script(
    runs("ls -A"),
    submits(verdict),
    ends(),
    writes("b.txt", "b"),
    runs("cat a.txt; touch c.txt"),
    submits({ findings: [] }),
  );
  const run = await world.json([
    "run",
    TASK,
    "--model",
    "openai-chat/scripted",
    "--pipeline",
    "fast",
    "--with",
    "triage,review",
    "--yes",
  ]);
  expect([puppet.heard[0].tools, puppet.heard[1].result]).toEqual([["submit"], ""]);
  expect(puppet.heard.slice(4, 6).map(({ result }) => result)).toEqual(["ERROR reject_once", "a"]);
  expect([run.verified, repo.changed(run)]).toEqual([true, ["a.txt"]]);
});

test("it works with no sandbox too, and the run says that its hosts do not bind it", async () => {
  world.configure({ sandbox: "none", outsideAgents: { puppet: puppet.entry() } });
  const repo = world.given(BROKEN);
  puppet.script(MEND, submits());
  const run = await world.run();
  expect([run.verified, repo.changed(run), agentProcesses()]).toEqual([true, ["double.js"], []]);
  expect((await world.events(run)).map(({ text }) => text)).toContainEqual(expect.stringContaining("NOT enforced"));
});

test("a run is refused before it starts, and doctor tries each agent", async () => {
  world.given(PLAIN);
  const refusal = (options) => world.refused(["run", TASK], options);
  expect(await refusal({ env: { WAGGLE_MODEL: "acp/other" } })).toMatch(
    /under outsideAgents in config.yaml, which has: puppet/,
  );
  expect(await refusal({ env: { AGENT_KEY: undefined } })).toMatch(/No key found for acp\/puppet. Set AGENT_KEY/);
  for (const [settings, message] of [
    [{ command: ["no-such-agent"] }, /Cannot find the program "no-such-agent" of acp\/puppet/],
    [{ command: "opencode acp" }, /config.yaml:1.*expected a list of the program/],
    [{ credentials: ["~/.no-such-login"] }, /Cannot read ~\/.no-such-login/],
    [{ credentials: [AGENT_KEY] }, /not the key itself/],
  ]) {
    configure(settings);
    expect(await refusal()).toMatch(message);
  }
  world.configure({ outsideAgents: { puppet: puppet.entry(), stranger: puppet.entry({ quirk: "stranger" }) } });
  const { parts } = await world.json(["doctor"], 2);
  expect(parts.filter(({ name }) => /^(acp|model)/.test(name))).toMatchObject([
    { name: "model", status: "ok" },
    { name: "acp/puppet", status: "ok" },
    { name: "acp/stranger", status: "failed", detail: expect.stringContaining("is not logged in") },
  ]);
  expect([puppet.heard, agentProcesses()]).toEqual([[], []]);
  world.given({ "waggle.yaml": JSON.stringify({ outsideAgents: {} }) });
  expect(await refusal()).toMatch(/waggle.yaml:1.*outsideAgents/);
});
