import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { BROKEN, config, MEND, PLAIN, SOUND } from "../support/projects.js";
import { bash, byTurn, submit, write } from "../support/script.js";
import {
  diagnosis,
  FEATURE,
  finding,
  findings,
  givenTeam,
  inOrder,
  plan,
  requestsOf,
  rolesIn,
  runAs,
  stagesOf,
  subjectsOf,
  testOf,
  toolsOf,
  triage,
} from "../support/team.js";
import { useWorld } from "../support/world.js";

const world = useWorld();
const REGRESSION = write("test/three.test.js", testOf("doubles three", 'require("../double.js").double(3) === 6'));

test("auto is the default: a small task gets one agent, after one call to the small model", async () => {
  const models = { small: "openai-chat/little", medium: "openai-chat/middling" };
  const files = { ...BROKEN, "waggle.yaml": config({ run: "node --test" }, { models }) };
  givenTeam(world, { triager: triage("trivial"), implementer: byTurn(MEND) }, files);
  const { code, out, err } = await world.waggle(["run", FEATURE, "--json"], { env: { WAGGLE_MODEL: "" } });
  expect([code, JSON.parse(out).pipeline]).toEqual([0, "fast"]);
  expect(err).toContain("Triage chose fast (trivial feature): So it seems.");
  expect(world.requests.map(({ role, body }) => `${role} ${body.model}`)).toEqual([
    "triager little",
    "implementer middling",
    "implementer middling",
  ]);
  expect(toolsOf(world.requests[0])).toEqual(["submit"]);
});

test("triage's question is put once, and the answer reaches the agents of the pipeline it chose", async () => {
  givenTeam(world, {
    triager: triage("simple", { kind: "docs", questions: ["Which page?"] }),
    implementer: byTurn(write("a.md", "A\n")),
  });
  const { id, question } = await world.json(["run", FEATURE], 3);
  expect(question).toMatchObject({ kind: "clarification", text: "Which page?" });
  await world.text(["answer", id, "The first page"]);
  expect((await world.json(["wait", id])).pipeline).toBe("light");
  expect(rolesIn(world)).toEqual(["triager", "implementer", "docs-reviewer"]);
  expect(requestsOf(world, "docs-reviewer")[0].text).toContain("The first page");
});

test("PROJECT.md binds a named pipeline too, and init drafts one", async () => {
  const repo = givenTeam(
    world,
    { triager: inOrder(triage("simple", { inScope: false }), triage("simple")) },
    { ...PLAIN, "README.md": "# Double\n\nDoubles numbers.\n" },
  );
  await world.text(["init", "--project"]);
  const draft = readFileSync(join(repo.path, "PROJECT.md"), "utf8");
  expect(draft).toMatch(/## Goals\s+Doubles numbers\.[\s\S]*## Scope[\s\S]*## Constraints/);
  expect(await world.refused(["init", "--project"])).toContain("--force");
  repo.write({ "PROJECT.md": `${draft}\nNo semicolons.\n` });
  expect(await world.refused(["run", FEATURE, "--pipeline", "fast", "--skip", "triage"])).toContain("PROJECT.md");

  expect(await runAs(world, "fast", 1)).toMatchObject({ reason: { code: "out-of-scope" }, branch: null });
  expect((await runAs(world, "standard", 0, "--yes")).pipeline).toBe("standard");
  for (const role of ["architect", "implementer", "reviewer"])
    expect(requestsOf(world, role)[0].text).toContain("No semicolons.");
});

test("fix: the regression test is frozen, and the cause goes into the commit and to the next diagnostician", async () => {
  const implementer = byTurn(bash("echo > test/three.test.js"), MEND);
  const repo = givenTeam(
    world,
    { triager: triage("moderate", { kind: "bug" }), "test-writer": byTurn(REGRESSION), implementer },
    BROKEN,
  );
  const run = await world.json(["run", "double() gives wrong numbers"]);
  expect([run.pipeline, run.verified]).toEqual(["fix", true]);
  expect(Object.keys(stagesOf(run))).toEqual([
    "intake",
    "triage",
    "diagnose",
    "accept",
    "implement",
    "verify",
    "review",
    "learn",
    "deliver",
  ]);
  expect(repo.delivered(run, "test/three.test.js").toString()).toContain("doubles three");
  expect(repo.git("log", "-1", "--format=%(trailers:key=Root-cause,valueonly)", run.branch)).toBe(
    "double() in double.js adds two",
  );
  expect(subjectsOf(repo, run)).toEqual(["test: add acceptance tests", "fix: double() gives wrong numbers"]);
  expect((await world.json(["memory", "search", "double"])).map(({ kind }) => kind).sort()).toEqual([
    "fix",
    "root-cause",
  ]);

  world.requests.length = 0;
  await world.json(["run", "double() is wrong again", "--pipeline", "hotfix"]);
  expect(requestsOf(world, "diagnostician")[0].text).toMatch(/root-cause.*adds two/);
  expect(rolesIn(world).filter((role) => role.endsWith("reviewer"))).toEqual(["reviewer"]);
});

test("an inconclusive diagnosis asks, and acceptance tests that pass on the base are sent back and then fail the run", async () => {
  givenTeam(
    world,
    {
      diagnostician: inOrder(diagnosis({ inconclusive: true }), diagnosis()),
      "test-writer": byTurn(REGRESSION),
    },
    SOUND,
  );
  const { id, question } = await runAs(world, "fix", 3);
  expect(question.text).toContain("The test is wrong (ruled out: Read it)");
  await world.text(["answer", id, "Try negative numbers"]);
  const run = await world.json(["wait", id], 1);
  expect(requestsOf(world, "diagnostician")[1].news).toContain("Try negative numbers");
  expect(
    requestsOf(world, "test-writer")
      .slice(2)
      .map(({ news }) => /do not fail without the change/.test(news)),
  ).toEqual([true, true]);
  expect([run.reason.code, stagesOf(run).accept, stagesOf(run).implement]).toEqual(["checks", "failed", "skipped"]);
});

test("a change to a frozen test that is declared goes to a person", async () => {
  const removedTests = [{ test: "doubles three", reason: "It has a typo." }];
  const implementer = byTurn(MEND, bash("sed -i 's/three/3/' test/three.test.js"), submit({ removedTests }));
  const repo = givenTeam(
    world,
    { architect: () => plan([{ id: "double" }]), "test-writer": byTurn(REGRESSION), implementer },
    BROKEN,
  );
  const { id, question } = await runAs(world, "tdd", 3, "--yes");
  expect(question.text).toMatch(/frozen acceptance tests: test\/three.test.js[\s\S]*It has a typo/);
  await world.text(["approve", id]);
  expect(repo.delivered(await world.json(["wait", id]), "test/three.test.js").toString()).toContain("doubles 3");
});

test.each([
  ["six files", "for n in 1 2 3 4 5 6; do echo $n > $n.txt; done", []],
  ["a high-risk path, whatever is skipped", "mkdir auth; echo 1 > auth/check.js", ["--skip", "review,reviewer"]],
])("a fast run gains a review for %s", async (_, command, flags) => {
  givenTeam(world, { implementer: byTurn(bash(command)) });
  expect(stagesOf(await runAs(world, "fast", 0, ...flags)).review).toBe("done");
  expect(rolesIn(world).sort()).toEqual(["implementer", "reviewer", "security-reviewer"]);
});

test("an implementer can call for a plan, which a person grants or not", async () => {
  const alone = byTurn(submit({ needsPlan: "It is three tasks." }), write("alone.js", "// Alone.\n"));
  const repo = givenTeam(world, {
    implementer: (request) => (request.agent === "implementer" ? alone : byTurn(write("alpha.js", "// A.\n")))(request),
  });
  const { id, question } = await runAs(world, "fast", 3);
  expect(question.text).toContain("It is three tasks.");
  await world.text(["reject", id]);
  expect(repo.changed(await world.json(["wait", id]))).toEqual(["alone.js"]);

  const granted = await runAs(world, "fast", 0, "--yes");
  expect([granted.pipeline, repo.changed(granted)]).toEqual(["standard", ["alpha.js"]]);
});

test("a repository adds a pipeline, a reviewer and a specialist, and overrides a role, with no code", async () => {
  const roles = {
    ".waggle/roles/licence-reviewer.md":
      '\ufeff---\r\nresult: findings\r\nwhen: ["**/*.js"]\r\nmodel: anthropic/claude-opus-5-5\r\neffort: high\r\n---\r\nYou check licences.\r\n',
    ".waggle/roles/idle-reviewer.md": "---\nresult: findings\nwhen: '*.sql'\n---\nYou are not needed.\n",
    ".waggle/roles/firmware.md": "---\nextends: implementer\ndescription: Small devices.\n---\nMind the stack.\n",
    ".waggle/roles/reviewer.md": "Be gentle.\n",
  };
  const pipelines = { careful: { stages: ["plan", "implement", "review"], reviewers: ["reviewer"], approvals: [] } };
  givenTeam(
    world,
    {
      architect: () => plan([{ id: "alpha", specialist: "firmware" }]),
      firmware: byTurn(write("alpha.js", "// A.\n")),
      "licence-reviewer": () => findings(finding("An old file has no licence", { outsideTask: true })),
    },
    { ...PLAIN, ...roles, "waggle.yaml": config({ run: "true" }, { pipeline: "careful", pipelines }) },
  );
  const run = await world.json(["run", FEATURE, "--with", "qa-reviewer", "--skip", "plan-critic"]);
  expect(Object.keys(stagesOf(run))).toEqual(["intake", "plan", "implement", "verify", "review", "deliver"]);
  expect(rolesIn(world).sort()).toEqual(["architect", "firmware", "licence-reviewer", "qa-reviewer", "reviewer"]);
  expect(requestsOf(world, "architect")[0].text).toContain("firmware: Small devices.");
  expect(requestsOf(world, "firmware")[0].system).toMatch(/software engineer[\s\S]*Mind the stack/);
  expect(requestsOf(world, "reviewer")[0].system).toMatch(/^Be gentle/);
  expect(requestsOf(world, "licence-reviewer")[0].body).toMatchObject({
    model: "claude-opus-5-5",
    output_config: { effort: "high" },
  });
  expect(run.findings).toMatchObject([{ status: "deferred", note: "Outside the task." }]);
});

test("a pipeline, stage, reviewer or role that cannot work is refused before any model call", async () => {
  const repo = givenTeam(world);
  const refused = (...flags) => world.refused(["run", FEATURE, ...flags]);
  expect(await refused("--with", "reveiw")).toMatch(/no stage or reviewer "reveiw"[\s\S]*review/);
  expect(await refused("--skip", "verify")).toContain("cannot be skipped");
  repo.write({ ".waggle/roles/critic.md": "---\ntier: medium\nacess: read\n---\nText.\n" });
  expect(await refused()).toMatch(/critic\.md:3: unknown key "acess". Did you mean "access"/);
  repo.write({ ".waggle/roles/critic.md": "---\nmodel: gemini/pro\n---\nText.\n" });
  expect(await refused()).toContain("GEMINI_API_KEY");
  repo.write({ "waggle.yaml": "pipelines:\n  mine: [review, implement]\n" });
  expect(await refused()).toMatch(/waggle\.yaml:2: .*"implement" has to come before "review"/);
});
