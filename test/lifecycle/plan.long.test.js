import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { startGitHub } from "../support/github.js";
import { PLAIN } from "../support/projects.js";
import { byTurn, held, write } from "../support/script.js";
import {
  FEATURE,
  finding,
  findings,
  givenTeam,
  inOrder,
  requestsOf,
  resolving,
  rolesIn,
  scores,
  triage,
} from "../support/team.js";
import { useWorld } from "../support/world.js";

const world = useWorld();
const story = (id, mvp, needs) => `### ${id}: Story ${id}\n- MVP: ${mvp}\n- Depends on: ${needs}\n\nWrite ${id}.js\n`;
const EPICS = ["## E1: All", story("S1.2", "yes", "S1.1"), story("S1.1", "yes", "none"), story("S1.3", "no", "S1.2")];
const SPEC = { ...PLAIN, "docs/spec/epics.md": EPICS.join("\n") };
const NO_KEY = {
  OPENAI_API_KEY: undefined,
  ANTHROPIC_API_KEY: undefined,
  OPENAI_BASE_URL: undefined,
  WAGGLE_MODEL: undefined,
};

let github;
beforeAll(async () => {
  github = await startGitHub({ folder: world.folder(), env: world.env });
  Object.assign(world.env, github.env);
});
afterAll(async () => {
  await github.close();
  expect(github.faults).toEqual([]);
});

function fileWith(text) {
  const path = join(world.folder(), "plan.md");
  writeFileSync(path, text);
  return path;
}

test("an approval that shows the plan as done has written its file", async () => {
  givenTeam(world);
  const file = fileWith("An older plan");
  const { id } = await world.json(["plan", FEATURE, "--out", file], 3);
  const { status } = await world.json(["approve", id]);
  if (status === "running") await world.json(["wait", id]);
  expect(readFileSync(file, "utf8")).toContain("Write alpha.js");
});

test("a broken set-up and a killed worker stop no plan, and its file is never written over an edit", async () => {
  const gate = held();
  givenTeam(world, { "plan-critic": inOrder(gate.reply, scores(5)) }, { "waggle.yaml": "setup: exit 1\n" });
  const tracker = await github.createRepo({ name: "killed" });
  const env = { GH_REPO: tracker.name };
  const file = fileWith("An older plan");
  const { workers } = await world.json(["up"]);
  const running = world.json(["plan", FEATURE, "--yes", "--out", file, "--file-issues"], 0, { env });
  await gate.asked;
  for (const { pid } of workers) process.kill(pid, "SIGKILL");
  const run = await running;
  expect(run).toMatchObject({ branch: null, components: [{ id: "alpha" }], planning: { issues: [{ isNew: true }] } });
  expect(requestsOf(world, "architect")).toHaveLength(1);

  const edited = `${readFileSync(file, "utf8")}\n### beta: More\nFiles: beta.js\nDepends on: alpha\n\nWrite it.\n`;
  writeFileSync(file, edited);
  expect((await world.waggle(["wait"])).err).toContain("has changed since the run began");
  expect(readFileSync(file, "utf8")).toBe(edited);
  expect(await world.text(["plan", file, "--file-issues"], 0, { env })).toContain(
    "Filed 1 issue, and found 1 filed before.",
  );
  expect(tracker.issues().map(({ title }) => title)).toEqual(["Add alpha", "More"]);
});

test("a task that PROJECT.md excludes is not planned", async () => {
  givenTeam(world, { triager: triage("simple", { inScope: false }) }, { ...PLAIN, "PROJECT.md": "No modules." });
  expect((await world.json(["plan", FEATURE, "--yes"], 1)).reason.code).toBe("out-of-scope");
  expect(rolesIn(world)).toEqual(["triager"]);
});

test("a plan in a person's own words is built as it is written", async () => {
  givenTeam(world, { implementer: byTurn(write("one.js", "// One.\n")) });
  const text = "First make one.js.\n\n * Then stop.";
  const run = await world.json(["run", "Do the chore", "--plan", "-", "--pipeline", "fast"], 0, { input: text });
  expect([run.title, run.verified, rolesIn(world)]).toEqual(["Do the chore", true, ["implementer"]]);
  expect(world.requests[0].text).toContain(text);
});

test("a finding about design goes to a fixer, as a person's plan has no architect", async () => {
  const fixer = resolving("fixed", write("alpha.js", "// Better.\n"));
  givenTeam(world, { reviewer: inOrder(findings(finding("Too clever", { kind: "design" })), findings()), fixer });
  const run = await world.json(["run", "--plan", fileWith("## Component alpha\nFiles: alpha.js\nWrite it.")]);
  expect(run.findings).toMatchObject([{ status: "fixed" }]);
  expect(rolesIn(world)).not.toContain("architect");
});

test("a spec's stories are filed once with no key, and those of its MVP are built as a batch", async () => {
  const implementer = byTurn(({ text }) => write(text.match(/Write (S[\d.]+js)/)[1], "// A story.\n"));
  const repo = givenTeam(world, { implementer }, SPEC);
  const tracker = await github.createRepo({ name: "stories" });
  const env = { ...NO_KEY, GH_REPO: tracker.name };
  await world.json(["plan", "--file-issues", "--spec", "docs/spec"], 0, { env });
  const again = await world.json(["plan", "--file-issues", "docs/spec/epics.md"], 0, { env });
  expect([again.planning.issues.map(({ isNew }) => isNew), world.requests]).toEqual([[false, false, false], []]);
  expect(tracker.issues().map(({ title, body }) => [title, body.match(/Depends on (#\d)/)?.[1]])).toEqual([
    ["S1.1: Story S1.1", undefined],
    ["S1.2: Story S1.2", "#1"],
    ["S1.3: Story S1.3", "#2"],
  ]);
  const run = await world.json(["run", "--plan", "docs/spec", "--pipeline", "fast"]);
  expect([run.pipeline, repo.git("diff", "--name-only", run.base, run.branch)]).toEqual(["batch", "S1.1.js\nS1.2.js"]);
});

test.each([
  [["plan"], /Say what to plan/],
  [["plan", FEATURE, "--out", "docs"], /docs is not a file/],
  [["plan", "--spec", "docs/spec"], /Add --file-issues/],
  [["plan", "docs/spce", "--file-issues"], /Cannot read .*spce/],
  [["plan", "notes.txt", "--file-issues"], /no stories and no components/],
  [["run", "--plan", "docs"], /folder with no spec/],
  [["run", "--plan", "empty.md"], /empty\.md is empty/],
  [["run", "--plan", "bad.md"], /bad\.md:3: "a" depends on the unknown id "b"/],
  [["run", "--plan", "notes.txt", "--pipeline", "analyze"], /builds no plan/],
  [["run", FEATURE, "--pipeline", "plan", "--pr"], /opens no pull request/],
  [["run", "-", "--plan", "-"], /not both/],
])("%j is refused", async (args, cause) => {
  const bad = "## Component a\nFiles: a.js\nDepends on: b\nWrite it.";
  givenTeam(world, {}, { ...SPEC, "notes.txt": "Do it all.", "empty.md": "\n", "bad.md": bad });
  expect(await world.refused(args)).toMatch(cause);
});
