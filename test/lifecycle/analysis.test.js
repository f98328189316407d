import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { claim, GHOST, givenPanel, MAP, synthesis, view } from "../support/analysts.js";
import { byTurn, read, refusal } from "../support/script.js";
import { requestsOf, result } from "../support/team.js";
import { useWorld } from "../support/world.js";

const world = useWorld();
const REFUSED = refusal(400, "invalid_request_error");

test("an analysis goes on past failed agents and a broken set-up, and shows no false citation as verified", async () => {
  const analysts = {
    "analyst-performance": byTurn(
      read("cache.js"),
      view({ observations: [claim("It grows", GHOST)] }),
      view({ observations: [claim("It grows", MAP), claim("It is slow")] }),
      view({ responses: [{ observation: "performance-2", stance: "withdraw", reason: "I timed it." }] }),
    ),
    "analyst-security": byTurn(
      view({ observations: [claim("Text is run", { file: "lib/load.js", line: 9, quote: "eval(text)" })] }),
      view({ responses: [{ observation: "performance-1", stance: "dispute", reason: "Keys are few." }] }),
    ),
    "analyst-concept": () => REFUSED,
  };
  const stubborn = synthesis({
    conclusions: [
      { ...claim("`seen` has no bound", MAP), perspectives: ["performance", "concept"] },
      { ...claim("A ghost walks, as cache.js:4 shows", GHOST), perspectives: [] },
    ],
    goals: [
      { goal: 1, status: "met", assessment: "It caches.", evidence: [MAP] },
      { goal: 2, status: "met", assessment: "Trust me.", evidence: [] },
    ],
  });
  const repo = givenPanel(
    world,
    {
      explorer: ({ agent }) => (agent === "explorer-security" ? REFUSED : result({ notes: `Notes of ${agent}.` })),
      analyst: (request) => analysts[request.agent](request),
      synthesizer: () => stubborn,
    },
    { "waggle.yaml": "setup: exit 7\n", "PROJECT.md": "## Goals\n- Cache\n- Be safe\n- Be small\n## Scope\n- All\n" },
  );
  const out = join(world.folder(), "new");
  const flags = ["--focus", "performance,security,concept", "--goals", "--out", out];
  const report = await world.text(["analyze", "Is the cache sound?", ...flags]);

  const [opening, afterReading, sentBack, round] = requestsOf(world, "analyst-performance");
  expect(opening.text).toMatch(/Is the cache sound\?.*2\. Be safe.*Notes of explorer-performance/s);
  expect(afterReading.news).toContain("new Map()");
  expect(sentBack.news).toContain("ghost.js:7 is cited, but the commit has no such file");
  expect(round.news).toMatch(/security-1 .*Text is run.*lib\/load\.js:1 reads: exports\.load/s);
  expect(requestsOf(world, "synthesizer")).toHaveLength(3);
  expect(requestsOf(world, "synthesizer")[1].news).toMatch(/cache\.js:4 .* has 3 lines.*no entry under `goals`: 3/s);

  const stored = readFileSync(join(out, "conclusions.json"), "utf8");
  const { conclusions, goals, views, citations, missing } = JSON.parse(stored);
  expect(conclusions).toMatchObject([
    {
      confidence: "high",
      perspectives: ["performance"],
      evidence: [{ verified: true, text: "const seen = new Map();" }],
    },
    { confidence: "low", title: expect.stringContaining("cache.js:4 (not verified)"), evidence: [{ verified: false }] },
  ]);
  expect(goals.map(({ status }) => status)).toEqual(["met", "unclear", "not assessed"]);
  expect(views[0].observations.map(({ status }) => status)).toEqual(["disputed", "withdrawn"]);
  expect(citations).toEqual({ verified: 2, unverified: 2 });
  expect(missing.join("\n")).toMatch(/Set-up failed.*\nThe security explorer failed.*\nThe concept analyst failed/);
  expect(readFileSync(join(out, "report.md"), "utf8")).toBe(report);
  expect(report).toMatch(/^# Is the cache sound\?\n\nThe cache grows for ever\./);
  expect(report).toContain("Perspectives: performance, security, concept (missing)");
  expect(report).toContain("`ghost.js:7` (**not verified**");
  expect(report).toContain('Round 1: The performance analyst withdrew "It is slow": I timed it.');

  const run = await world.json(["status"]);
  expect(run).toMatchObject({ status: "done", branch: null, verified: false, gaps: missing });
  expect(run.analysis).toMatchObject({ rounds: 1, recommendations: [{ rank: 1, title: "Bound it" }] });
  const exported = world.folder();
  await world.text(["export", "--out", exported]);
  expect(readFileSync(join(exported, "conclusions.json"), "utf8")).toBe(stored);
  expect(readFileSync(join(exported, "report.md"), "utf8")).toMatch(
    /3 parts MISSING and 2 citations NOT VERIFIED.*### Security/s,
  );
  expect([repo.git("status", "--porcelain"), repo.git("branch", "--list", "waggle/*")]).toEqual(["", ""]);
});
