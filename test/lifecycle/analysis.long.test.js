import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { claim, givenPanel, MAP, synthesis, view } from "../support/analysts.js";
import { bash, byTurn, held, read, refusal } from "../support/script.js";
import { fakeToken } from "../support/secrets.js";
import { serve } from "../support/serving.js";
import { inOrder, requestsOf, result, rolesIn, stagesOf } from "../support/team.js";
import { useWorld } from "../support/world.js";

const world = useWorld();
const TOPIC = "Is the cache slow?";
const TOKEN = fakeToken("cited");
const DEEP = ["analyze", TOPIC, "--depth", "deep", "--focus", "performance"];
const countOf = (name) => requestsOf(world, name).length;

test("a person asks, redirects, deepens and finishes, and a later wait, over HTTP, writes the files", async () => {
  const analyst = ({ news }) => view({ reply: news.includes("Why a Map?") ? "It is the simplest." : undefined });
  givenPanel(world, { analyst });
  const out = world.folder();
  const { id, question } = await world.json([...DEEP, "--out", out], 3);
  const answer = async (text) => {
    await world.text(["answer", id, text]);
    return world.json(["wait", id], 3);
  };
  expect(question).toMatchObject({ kind: "choice", options: ["finish", "deepen", "redirect", "ask"] });
  expect(await world.text(["report"])).toMatch(/no conclusions yet.*### Performance/s);
  expect((await answer("ask")).question.text).toBe("What is your question?");
  expect((await answer("Why a Map?")).question.text).toContain("Its answer: It is the simplest.");
  expect((await answer("Look at its security")).analysis.perspectives).toEqual(["performance", "security"]);
  expect(requestsOf(world, "explorer-security")[0].text).toContain("Look at its security");
  await answer("deepen eviction");
  expect(existsSync(join(out, "report.md"))).toBe(false);
  await world.text(["answer", id, "finish"]);
  expect(await (await serve(world)).api(`/api/runs/${id}/wait`)).toMatchObject({
    status: "done",
    analysis: { rounds: 4 },
  });
  expect(requestsOf(world, "synthesizer")[0].text).toContain("Round 2, to ask: Why a Map?");
  expect(JSON.parse(readFileSync(join(out, "conclusions.json"), "utf8")).trail).toEqual([
    "The perspectives were named with --focus: performance.",
    "Round 1: The analysts were asked to test the observations.",
    "Round 2: A person asked: Why a Map?",
    "Round 2: The performance analyst answered: It is the simplest.",
    "Round 3: A person redirected the analysis: Look at its security",
    "Round 3: The security perspective joined.",
    "Round 4: A person had the analysts go deeper: eviction",
    "A person ended the discussion.",
  ]);
});

test.each([
  [2, 2],
  [99, 5],
])("with --yes, a discussion that is unsettled before round %i has %i rounds", async (until, rounds) => {
  givenPanel(world, { analyst: ({ turn }) => view({ unsettled: turn < until ? "The size." : undefined }) });
  expect((await world.json([...DEEP, "--yes"])).analysis.rounds).toBe(rounds);
  expect(countOf("analyst")).toBe(rounds + 1);
});

test("a quick analysis has one perspective, no set-up and no discussion, and shows no cited secret", async () => {
  const cited = claim("A token is committed", { file: "key.js", line: 1, quote: `token = "${TOKEN}"` });
  const synthesizer = () => synthesis({ conclusions: [{ ...cited, perspectives: [] }] });
  givenPanel(world, { synthesizer }, { "waggle.yaml": "setup: exit 1\n", "key.js": `const token = "${TOKEN}";\n` });
  const report = await world.text(["analyze", "-", "--depth", "quick"], 0, { input: TOPIC });
  expect(world.requests.map(({ agent }) => agent)).toEqual([
    "explorer-performance",
    "analyst-performance",
    "synthesizer",
  ]);
  expect(report).toContain('> `const token = "[secret]";`');
  expect(report).not.toContain("missing");
});

test("analysts can use what set-up has made, and a killed worker repeats no reply", async () => {
  const gate = held();
  const analyst = byTurn(
    bash("cat made.txt"),
    inOrder(gate.reply, view({ observations: [claim("It grows", MAP)] })),
    view(),
  );
  givenPanel(
    world,
    { analyst },
    { "waggle.yaml": "setup: echo installed > made.txt\nchecks: [{name: t, run: 'false'}]\n" },
  );
  const { workers } = await world.json(["up"]);
  const running = world.json(["analyze", TOPIC, "--focus", "concept"]);
  await gate.asked;
  for (const { pid } of workers) process.kill(pid, "SIGKILL");
  expect((await running).gaps).toEqual([]);
  expect(requestsOf(world, "analyst").map(({ turn }) => turn)).toEqual([0, 1, 1, 2]);
  expect([countOf("explorer"), requestsOf(world, "analyst")[1].news]).toEqual([
    1,
    expect.stringContaining("installed"),
  ]);
});

test("with no explorer, no budget or no synthesis it fails, and each resume pays only for the rest", async () => {
  let isDown = true;
  const down = refusal(400, "invalid_request_error");
  givenPanel(world, {
    explorer: () => (isDown ? down : result({ notes: "Notes." })),
    synthesizer: inOrder(down, read("cache.js"), synthesis()),
  });
  const { id, reason } = await world.json(["run", TOPIC, "--pipeline", "analyze"], 1);
  expect([reason.code, rolesIn(world)]).toEqual(["model", ["explorer"]]);
  isDown = false;
  const spent = await world.json(["resume", id, "--max-calls", "5"], 1);
  expect([spent.reason.code, stagesOf(spent).debate, spent.gaps]).toEqual(["budget", "failed", []]);
  expect(stagesOf(await world.json(["resume", id, "--max-calls", "50"], 1)).synthesize).toBe("failed");
  expect(await world.text(["report"])).toMatch(/Failed.*no conclusions yet.*In detail: Seen by analyst-performance/s);
  expect(await world.text(["resume", id])).toContain("## Recommendations");
  expect([countOf("explorer"), countOf("analyst")]).toEqual([4, 4]);
});

test.each([
  [[], /topic is empty/],
  [[TOPIC, "--focus", "speed"], /no perspective "speed". There are: architecture/],
  [[TOPIC, "--focus", "concept,security", "--depth", "quick"], /one perspective/],
  [[TOPIC, "--depth", "bottomless"], /quick, standard, deep/],
  [["--goals"], /waggle init --project/],
  [[TOPIC, "--out", "cache.js"], /cache\.js is not a folder/],
])("analyze %j is refused", async (args, cause) => {
  givenPanel(world);
  expect(await world.refused(["analyze", ...args])).toMatch(cause);
});
