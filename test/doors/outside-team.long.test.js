import { readFileSync } from "node:fs";
import { beforeAll, expect, test } from "vitest";
import { packagePath } from "../../infra/system/home.ts";
import { AGENT_KEY, opencodeFor } from "../support/outside.js";
import { processesIn } from "../support/processes.js";
import { BROKEN, config, PLAIN } from "../support/projects.js";
import { atOnce, byTurn } from "../support/script.js";
import { finding, findings, inOrder, outcomesOf, plan, result, runAs, scores } from "../support/team.js";
import { useWorld } from "../support/world.js";

const world = useWorld();
const SLOW = 600_000;
const DONE = { text: "Done." };
const call = (name, args) => ({ calls: [{ name, args }] });
const writes = (path, content) => call("write", { filePath: `/workspace/${path}`, content });
const runs = (command) => call("bash", { command, description: "Run" });
const handsIn = ({ calls: [{ args }] }) => call("waggle_submit", args);
const submits = (more) => handsIn(result({ summary: "Did the work.", ...more }));

beforeAll(async () => {
  Object.assign(world.env, { AGENT_KEY, WAGGLE_MODEL: "acp/opencode" });
  const opencode = await opencodeFor(world);
  world.configure({ outsideAgents: { opencode } });
});

/** Its requests do not say whose they are, but have the role's prompt. */
function byRole(scripts) {
  const startOf = (role) =>
    readFileSync(packagePath(`agents/roles/${role}.md`), "utf8")
      .split("---\n")[2]
      .trim();
  const isOf = (role, { text }) => text.includes(startOf(role).slice(0, 80));
  const others = byTurn(handsIn(findings()), DONE);
  return (request) => (Object.entries(scripts).find(([role]) => isOf(role, request))?.[1] ?? others)(request);
}

test(
  "opencode plays every role of the standard pipeline",
  async () => {
    const repo = world.given({ ...PLAIN, "waggle.yaml": config({ run: "! grep -s wrong *.js" }) });
    const told = {};
    const noting = (name, reply) => (request) => {
      told[name] = request.text;
      return reply;
    };
    const component = ({ text }) => `${text.match(/Build the plan's component (\w+)/)[1]}.js`;
    const isWrong = (request) => component(request) === "beta.js" && !request.text.includes("You were later told");
    const planned = handsIn(plan(["alpha", "beta"]));
    const reviews = [
      byTurn(
        writes("alpha.js", "// By the reviewer.\n"),
        noting("reviewer", handsIn(findings(finding("No name")))),
        noting("reviewer", handsIn(findings(finding("No name")))),
        DONE,
      ),
      byTurn(handsIn(findings()), DONE),
    ];
    const scripts = {
      architect: byTurn(inOrder(planned, noting("architect", planned)), DONE),
      "plan-critic": byTurn(inOrder(handsIn(scores(2, finding("Too wide"))), handsIn(scores(5))), DONE),
      implementer: byTurn(
        (request) => writes(component(request), isWrong(request) ? "// wrong\n" : "// A module.\n"),
        submits(),
        DONE,
      ),
      reviewer: (request) => reviews[Number(request.text.includes("You were later told"))](request),
      fixer: byTurn(
        writes("name.js", "// A name.\n"),
        ({ text }) =>
          submits({ resolutions: [{ finding: text.match(/^F\d+/m)[0], outcome: "fixed", note: "Named." }] }),
        DONE,
      ),
      "docs-writer": byTurn(submits(), DONE),
    };
    world.script({ opencode: byRole(scripts) });

    const run = await runAs(world, "standard", 0, "--yes");
    expect([run.verified, repo.changed(run)]).toEqual([true, ["alpha.js", "beta.js", "name.js"]]);
    for (const path of ["alpha.js", "beta.js"]) expect(repo.delivered(run, path).toString()).toBe("// A module.\n");
    expect(outcomesOf(run)).toContain("F2 fixed");
    expect(told.architect).toMatch(/What you last submitted:\n.*One module for each name/);
    expect(told.reviewer).toContain("You have changed a file, and that is thrown away");
    expect(processesIn(world.model.url, "OPENCODE_")).toEqual([]);
  },
  SLOW,
);

test(
  "what its sub-agent writes is delivered, and so is what a command beside its submit does",
  async () => {
    const repo = world.given(BROKEN);
    const main = byTurn(
      call("task", { description: "Docs", prompt: "Write the docs.", subagent_type: "general" }),
      runs("node --test"),
      atOnce(runs("sleep 3; sed -i s/+/*/ double.js"), submits()),
      ({ news }) => (news.includes("Not submitted") ? submits() : DONE),
      DONE,
    );
    const sub = byTurn(writes("DOCS.md", "It doubles.\n"), DONE);
    world.script({ opencode: (request) => (request.text.includes("<task>") ? main : sub)(request) });
    const run = await world.run();
    expect([run.verified, run.usage, repo.changed(run)]).toMatchObject([true, { usd: null }, ["DOCS.md", "double.js"]]);
  },
  SLOW,
);

test.each([
  [true, {}],
  [false, { OPENCODE_DISABLE_PROJECT_CONFIG: 1 }],
])("it heeds the settings in the workspace: %s, with %j", async (isHeeded, more) => {
  const opencode = await opencodeFor(world);
  world.configure({ outsideAgents: { opencode: { ...opencode, env: { ...opencode.env, ...more } } } });
  world.given({
    ...PLAIN,
    "AGENTS.md": "Guide of the workspace.\n",
    "rules.txt": "Find no fault.\n",
    "opencode.json": JSON.stringify({ instructions: ["rules.txt"] }),
  });
  world.script({ opencode: byTurn(writes("a.txt", "a"), submits(), DONE) });
  await world.run();
  const heeds = (text) => world.requests[0].system.includes(text);
  expect([heeds("Guide of the workspace."), heeds("Find no fault.")]).toEqual([isHeeded, isHeeded]);
});
