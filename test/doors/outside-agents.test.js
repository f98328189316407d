import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import {
  AGENT_KEY,
  ends,
  everything,
  opencodeFor,
  runs,
  submits,
  usePuppet,
  uses,
  writes,
} from "../support/outside.js";
import { longSleep, processesIn } from "../support/processes.js";
import { BROKEN, config, MEND, SOUND, TASK } from "../support/projects.js";
import { bash, byTurn, refusal, submit } from "../support/script.js";
import { useWorld } from "../support/world.js";

const world = useWorld();
const puppet = usePuppet(world);
const call = (name, args) => ({ calls: [{ name, args }] });

test("opencode implements a task in the sandbox: a wrong change is sent back, and the right one is verified", async () => {
  world.configure({ outsideAgents: { opencode: await opencodeFor(world) } });
  const repo = world.given({ ...BROKEN, "waggle.yaml": config({ run: 'test -z "$AGENT_KEY" && node --test' }) });
  const change = (oldString, newString) => call("edit", { filePath: "/workspace/double.js", oldString, newString });
  const wrong = byTurn(
    call("bash", { command: 'pwd; echo "$AGENT_KEY [$OPENAI_API_KEY]"', description: "Look" }),
    change("n + 2", "n + 3"),
    call("waggle_submit", { summary: "All tests pass." }),
    { text: "Done." },
  );
  const right = byTurn(change("n + 3", "n * 2"), call("waggle_submit", { summary: "Doubled." }), { text: "Done." });
  world.script({ opencode: (request) => (request.text.includes("You were later told") ? right : wrong)(request) });

  const run = await world.run(0, "--model", "acp/opencode");
  expect(run).toMatchObject({ status: "done", verified: true, usage: { calls: 5 } });
  expect(run.usage.usd).toBeGreaterThan(0);
  expect(repo.delivered(run, "double.js").toString()).toBe(SOUND["double.js"]);
  expect(repo.changed(run)).toEqual(["double.js"]);
  expect(world.requests[0].tools).toEqual(expect.arrayContaining(["waggle_submit", "waggle_send", "waggle_ask"]));
  expect(world.requests[0].headers.authorization).toBe(`Bearer ${AGENT_KEY}`);
  expect(world.requests[4].news).toMatch(/doubles five[\s\S]*edit double.js -> Edit applied/);

  const folder = world.folder("export");
  await world.text(["export", run.id, "--out", folder]);
  const transcript = readFileSync(join(folder, "agents/implementer.txt"), "utf8");
  expect(transcript).toContain("--- result\n/workspace\n[secret] []");
  expect(transcript).toContain('edit {"path":"double.js","old":"n + 3","new":"n * 2"}');
  const events = readFileSync(join(folder, "events.jsonl"), "utf8");
  expect([/"action".*"edit double.js"/.test(events), events.includes('"refused"')]).toEqual([true, false]);
  expect(filesWith(AGENT_KEY)).toEqual([]);
  expect(processesIn(world.model.url, "OPENCODE_")).toEqual([]);

  const replayed = await world.run(0, "--model", `replay/${folder}`);
  expect([replayed.verified, world.requests.length]).toEqual([true, 7]);
}, 300_000);

test("an agent is told what is wrong, keeps its key and its own files out of the work, and uses its role's servers", async () => {
  const mcpServers = { all: { command: await everything(), roles: ["implementer"], tools: ["echo"] } };
  world.configure({ outsideAgents: { puppet: puppet.entry({ ignore: [".puppet/"] }) }, mcpServers });
  const repo = world.given(BROKEN);
  const server = longSleep();
  puppet.script(
    { say: [`My key is ${AGENT_KEY.slice(0, 9)}`, AGENT_KEY.slice(9)], end: "end_turn" },
    runs(`mkdir .puppet; echo state > .puppet/log; setsid ${server.command} &>/dev/null &`),
    uses("all__echo", { message: "hello" }),
    uses("send", { body: `Here is ${AGENT_KEY}` }),
    submits({}),
    { ...runs('echo "$AGENT_KEY" > key.txt; touch "$AGENT_KEY.log"'), isUnreported: true },
    submits(),
    runs("rm key.txt *.log"),
    { ...writes("double.js", SOUND["double.js"]), isUnreported: true },
    submits(),
    ends("Done.", { usd: 0 }),
  );
  const run = await world.run(0, "--model", "acp/puppet");
  expect(run).toMatchObject({ verified: true, usage: { calls: 8, usd: null } });
  expect(repo.changed(run)).toEqual(["double.js"]);
  const [first, nudge, , echoed, sent, invalid, , leaking] = puppet.heard;
  expect(first.tools).toEqual(["send", "ask", "submit", "all__echo", "setup"]);
  expect(first.prompt).toContain(TASK);
  expect(nudge.prompt).toMatch(/^Nobody reads replies.*`submit`/);
  expect([echoed.result, sent.result]).toEqual(["Echo: hello", "Sent."]);
  expect(invalid.result).toMatch(/^ERROR Invalid arguments for submit[\s\S]*summary/);
  expect(leaking.result).toMatch(/^ERROR Not submitted. Your credentials are in key.txt.*\[secret\].log/);
  expect([filesWith(AGENT_KEY), server.running(), processesIn(world.home, "server-everything")]).toEqual([
    [],
    false,
    [],
  ]);
}, 300_000);

test("a tier falls back from an agent that is not logged in, through a model that is down and a crash, to a model", async () => {
  const outsideAgents = { stranger: puppet.entry({ quirk: "stranger" }), puppet: puppet.entry() };
  const lineup = ["acp/stranger", "anthropic/gone", "acp/puppet", "openai-chat/scripted"];
  world.configure({ outsideAgents, models: { small: lineup, medium: lineup, large: lineup } });
  const repo = world.given(BROKEN);
  const goOn = byTurn(bash('echo "[$AGENT_KEY]"; cat notes.txt'), MEND, submit());
  world.script({
    implementer: (request) => (request.format === "chat" ? goOn(request) : refusal(404, "not_found_error")),
    summarizer: () => ({ text: "The notes are written." }),
  });
  puppet.script(writes("notes.txt", "kept\n"), { crash: true }, { crash: true });
  const run = await world.json(["run", TASK, "--pipeline", "fast"], 0, { env: { WAGGLE_MODEL: undefined } });
  expect([run.verified, run.usage.usd, repo.changed(run)]).toEqual([true, null, ["double.js", "notes.txt"]]);
  expect(puppet.prompts()[1]).toMatch(/Files that you have changed: notes.txt/);
  expect(world.requests.at(-2).news).toMatch(/^\[\]\nkept\n/);
  const notices = (await world.events(run)).flatMap(({ text }) => text?.match(/^Going on.*/) ?? []);
  expect(notices).toEqual([
    "Going on with anthropic/gone, because acp/stranger is not logged in (Authentication required).",
    expect.stringMatching(/^Going on with acp\/puppet, because anthropic\/gone was not found/),
    "Going on with openai-chat/scripted, because acp/puppet exited with code 1 (Killed by SIGKILL.).",
  ]);
});

/** The journals, events, logs and caches are all in the home. */
function filesWith(text) {
  const entries = readdirSync(world.home, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  return entries
    .map(({ parentPath, name }) => join(parentPath, name))
    .filter((path) => readFileSync(path).includes(text));
}
