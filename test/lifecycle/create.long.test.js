import { readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import {
  feature,
  fileIn,
  givenFolder,
  learn,
  marksIn,
  SCAFFOLD,
  SPEC,
  scaffolded,
  scriptTeam,
  tagsOf,
  wordOf,
} from "../support/creating.js";
import { scored } from "../support/frontend.js";
import { manifest } from "../support/projects.js";
import { atOnce, bash, byTurn, held, submit, write } from "../support/script.js";
import { finding, findings, inOrder, requestsOf, resolving, rolesIn, testOf } from "../support/team.js";
import { useTracking } from "../support/tracking.js";
import { checkNamed, useWorld } from "../support/world.js";

const world = useWorld();
const tracking = useTracking(world);
const marks = (repo) => marksIn(fileIn(repo, "features.json"));
const create = (code, ...args) => world.json(["create", ...args], code);
const FAST = ["--pipeline", "fast"];

/** An implementer that does this to one word, and learns the others. */
const except = (word, reply) => (request) =>
  wordOf(request) === word ? reply(request) : atOnce(learn(request), submit());
const failing = (word) => except(word, () => atOnce(write(`words/${word}`, "not yet\n"), submit()));

test("a feature gets three tries and is set aside; the rest is delivered, and a second create finishes", async () => {
  const repo = givenFolder(world);
  world.configure({ limits: { repairs: 0 } });
  const features = [feature("bee"), feature("wasp"), feature("nest", { dependsOn: [2] }), feature("hive")];
  scriptTeam(world, features, { implementer: failing("wasp") });
  const run = await create(1, "spec.md", ...FAST);
  world.configure({});
  expect(run.reason).toMatchObject({ code: "checks", message: expect.stringContaining("2 of 4 features passing") });
  const tries = requestsOf(world, "implementer").filter((request) => wordOf(request) === "wasp");
  expect(tries.map(({ text }) => text.match(/another approach|Rethink/)?.[0])).toEqual([
    undefined,
    "another approach",
    "Rethink",
  ]);
  expect(marks(repo)).toEqual([true, false, false, true]);
  expect(readdirSync(join(repo.path, "words"))).toEqual(["bee", "hive"]);
  expect(tagsOf(repo)).toEqual(["milestone-25", "milestone-50"]);
  expect(requestsOf(world, "docs-writer")[0].text).toContain("must say so:\n- Know wasp\n- Know nest");
  expect(await world.text(["report"])).toContain("| feature-2 | Know wasp | no |");

  // A person's commit, which the first run lacks.
  repo.commit({ "notes.txt": "Mine.\n" });
  scriptTeam(world, features);
  const next = await create(0, ...FAST);
  expect(next.id).not.toBe(run.id);
  expect(requestsOf(world, "implementer").map(wordOf)).toEqual(["wasp", "nest"]);
  expect(marks(repo)).toEqual([true, true, true, true]);
  expect([fileIn(repo, "notes.txt"), tagsOf(repo).length]).toEqual(["Mine.\n", 4]);
}, 300_000);

test("a feature that was set aside gets another go in the same run, and the last tag follows the review", async () => {
  const repo = givenFolder(world);
  scriptTeam(world, [feature("bee")], { implementer: () => submit() });
  const { id } = await create(1, "spec.md", ...FAST);
  expect([marks(repo), tagsOf(repo)]).toEqual([[false], []]);
  scriptTeam(world, [], {
    implementer: () => atOnce(write("words/bee", "known\n"), submit()),
    reviewer: inOrder(findings(finding("It lacks a licence")), findings()),
    fixer: resolving("fixed", write("LICENSE", "Free.\n")),
  });
  const run = await create(0, "spec.md");
  expect(run).toMatchObject({ id, verified: true, head: repo.git("rev-parse", "milestone-100") });
  expect([marks(repo), fileIn(repo, "LICENSE")]).toEqual([[true], "Free.\n"]);
}, 300_000);

test("the platform is asked for, checks that cannot fail go back, and set-up really runs", async () => {
  const repo = givenFolder(world, {});
  const features = [feature("bee", { check: undefined })];
  const files = [
    write("package.json", manifest({ test: "node --test" })),
    write(".gitignore", "built\n"),
    write("test/first.test.js", testOf("is set up", 'require("node:fs").existsSync("built")')),
  ];
  const checks = (run) => ({ setup: "test -f package.json && touch built", checks: [{ name: "test", run }] });
  const initializer = inOrder(
    scaffolded(features, { platforms: ["A command", "A web app"] }),
    atOnce(...files, scaffolded(features, checks("true"))),
    scaffolded(features, checks("node --test")),
  );
  scriptTeam(world, features, { initializer, "docs-writer": byTurn() });
  const waiting = await world.json(["create", "-"], 3, { input: SPEC });
  expect(waiting.question).toMatchObject({ kind: "choice", options: ["A command", "A web app"] });
  expect(await create(3)).toMatchObject({ id: waiting.id });
  expect((await world.waggle(["create", "Something else"])).err).toContain("on another specification");
  await world.text(["answer", waiting.id, "2"]);
  const run = await world.json(["wait", waiting.id]);
  const [, second, third] = requestsOf(world, "initializer");
  expect(second.news).toContain("The platform is: A web app");
  expect(third.news).toContain("No check shows that it can fail");
  expect(checkNamed(run, "test")).toMatchObject({ status: "passed", detail: "1 test ran" });
  expect(fileIn(repo, "SPEC.md")).toBe(SPEC);
  expect(fileIn(repo, "README.md")).toContain("node --test");
  expect(await world.text(["report"])).toContain("| yes | only the project's checks |");
});

test("a scaffold that never works fails the run, and nothing reaches the folder", async () => {
  const repo = givenFolder(world);
  const features = [feature("bee")];
  scriptTeam(world, features, {
    initializer: () => atOnce(SCAFFOLD, scaffolded(features, { setup: "exit 7", platforms: ["One", "Two"] })),
  });
  expect((await create(1, "spec.md", "--yes")).reason).toMatchObject({ code: "setup" });
  expect(requestsOf(world, "initializer")[1].news).toContain("The platform is: One");
  expect(rolesIn(world)).toEqual(["initializer"]);
  expect(readdirSync(repo.path).sort()).toEqual([".git", "spec.md"]);
});

test("a killed worker and a spent budget cost no reply twice, and a person's file is never overwritten", async () => {
  const repo = givenFolder(world);
  const gate = held();
  scriptTeam(world, [feature("bee"), feature("hive", { dependsOn: [1] })], { implementer: except("hive", gate.reply) });
  const { id } = await create(0, "spec.md", "--detach", "--max-calls", "3", ...FAST);
  await gate.asked;
  for (const { pid } of (await world.json(["up"])).workers) process.kill(pid, "SIGKILL");
  gate.release(atOnce(write("words/hive", "known\n"), submit()));
  repo.write({ "test.sh": "Mine.\n" });
  const stopped = await world.waggle(["create", "spec.md", "--json"]);
  expect(JSON.parse(stopped.out)).toMatchObject({ id, reason: { code: "budget" } });
  expect(stopped.err).toContain("The project is NOT in");
  expect(fileIn(repo, "test.sh")).toBe("Mine.\n");

  rmSync(join(repo.path, "test.sh"));
  expect(await create(0, "--max-calls", "20")).toMatchObject({ id, verified: true });
  expect(marks(repo)).toEqual([true, true]);
  expect(requestsOf(world, "initializer")).toHaveLength(1);
  expect(requestsOf(world, "implementer").filter((request) => wordOf(request) === "bee")).toHaveLength(1);
});

test("the full run finds a feature that a later one broke, and with no run stored features.json says what is left", async () => {
  const repo = givenFolder(world);
  const features = [feature("bee"), feature("hive", { dependsOn: [1] })];
  const careless = (request) =>
    wordOf(request) ? atOnce(bash("rm -f words/bee"), learn(request), submit()) : submit();
  scriptTeam(world, features, { implementer: careless });
  const run = await create(1, "spec.md", ...FAST);
  expect(run.reason.message).toContain("1 of 2 features passing; not feature-1");
  expect(marks(repo)).toEqual([false, true]);
  expect(tagsOf(repo)).not.toContain("milestone-100");

  scriptTeam(world, features);
  const env = { WAGGLE_HOME: world.anotherHome() };
  expect(await world.json(["create", "spec.md", ...FAST], 0, { env })).toMatchObject({ verified: true });
  expect(requestsOf(world, "implementer").map(wordOf)).toEqual(["bee"]);
  expect(marks(repo)).toEqual([true, true]);

  // A mark made by hand is checked too.
  repo.commit({ "words/hive": "forgotten\n" });
  world.script({ implementer: () => submit() });
  const { id } = await world.json(["create"], 1, { env });
  expect(marks(repo)).toEqual([true, false]);
  world.script({ implementer: () => atOnce(write("words/hive", "known\n"), submit()) });
  expect(await world.json(["create"], 0, { env })).toMatchObject({ id, verified: true });
  expect(marks(repo)).toEqual([true, true]);
});

test("a last repair that breaks more leaves no broken feature marked as passing", async () => {
  const repo = givenFolder(world);
  const implementer = (request) =>
    atOnce(
      ...(wordOf(request) ? [bash("rm -f words/bee"), learn(request)] : [write("words/bee", "broken\n")]),
      submit(),
    );
  scriptTeam(world, [feature("bee"), feature("hive", { dependsOn: [1] })], { implementer });
  expect((await create(1, "spec.md", ...FAST)).reason.message).toContain("1 of 2 features passing");
  expect(marks(repo)).toEqual([false, true]);
}, 300_000);

const NPM = { setup: "npm install --no-audit --no-fund", checks: [{ name: "test", run: "node --test" }] };
const NPM_FILES = [
  write("package.json", manifest({ test: "node --test" })),
  write("test/first.test.js", testOf("starts", "true")),
];

test("no README's writer and no fixer takes away a feature's test, and the project ends with a lockfile", async () => {
  const repo = givenFolder(world);
  const beeTest = write("test/bee.test.js", testOf("knows bee", 'require("node:fs").existsSync("words/bee")'));
  const remove = bash("rm test/bee.test.js");
  scriptTeam(world, [], {
    initializer: () => atOnce(...NPM_FILES, scaffolded([feature("bee")], NPM)),
    implementer: () => atOnce(write("words/bee", "known\n"), beeTest, submit()),
    "docs-writer": () => atOnce(write("README.md", "# Words\n"), remove, submit()),
    reviewer: inOrder(findings(finding("The test is slow")), findings()),
    fixer: resolving("fixed", remove, write("LICENSE", "Free.\n")),
  });
  const run = await create(0, "spec.md", ...FAST);
  expect(fileIn(repo, "test/bee.test.js")).toContain("knows bee");
  expect(requestsOf(world, "implementer")).toHaveLength(3);
  expect(repo.git("rev-parse", "main", "milestone-100")).toBe(`${run.head}\n${run.head}`);
  expect(JSON.parse(fileIn(repo, "package-lock.json"))).toHaveProperty("lockfileVersion");
}, 300_000);

test("two features that clash in the manifest get a fixer, though nothing can be set up on the base", async () => {
  const repo = givenFolder(world);
  const scripts = (...words) =>
    write(
      "package.json",
      manifest({ test: "node --test", ...Object.fromEntries(words.map((word) => [word, "true"])) }),
    );
  scriptTeam(world, [], {
    initializer: () => atOnce(...NPM_FILES, scaffolded([feature("bee"), feature("hive")], NPM)),
    implementer: (request) => atOnce(learn(request), scripts(wordOf(request)), submit()),
    fixer: resolving("fixed", scripts("bee", "hive")),
  });
  await create(0, "spec.md", ...FAST);
  expect(requestsOf(world, "implementer")).toHaveLength(2);
  expect(Object.keys(JSON.parse(fileIn(repo, "package.json")).scripts)).toEqual(["test", "bee", "hive"]);
}, 300_000);

test("inside another repository and with no git identity, it exits 0 only once the project is in the folder", async () => {
  const outer = world.given({ "mine.txt": "Mine.\n", "waggle.yaml": "checks: [{ name: outer, run: 'false' }]\n" });
  const before = outer.git("for-each-ref");
  outer.write({ "app/spec.md": Buffer.from(`\ufeff${SPEC.replaceAll("\n", "\r\n")}`, "utf16le") });
  const options = { cwd: join(outer.path, "app"), env: { GIT_CONFIG_GLOBAL: "/dev/null" } };
  const gate = held();
  scriptTeam(world, [feature("bee")], { implementer: except("bee", gate.reply) });
  const creating = world.waggle(["create", "spec.md", ...FAST], options);
  await gate.asked;
  outer.write({ "app/test.sh": "Mine.\n" });
  gate.release(atOnce(write("words/bee", "known\n"), submit()));
  expect(await creating).toMatchObject({ code: 1, err: expect.stringContaining("The project is NOT in") });
  expect(requestsOf(world, "initializer")[0].text).toContain(SPEC.trim());

  rmSync(join(options.cwd, "test.sh"));
  await world.json(["create", "spec.md"], 0, options);
  expect(marksIn(fileIn(outer, "app/features.json"))).toEqual([true]);
  expect(outer.git("for-each-ref")).toBe(before);
}, 300_000);

test("a web app's feature passes by its browser probe, and the ui reviewer sees its page", async () => {
  const repo = givenFolder(world, { "docs/spec/requirements.md": SPEC, "docs/spec/epics.md": "# Epics\n" });
  const page = (text) =>
    write("index.html", `<!doctype html><html lang="en"><title>Words</title><main><h1>${text}</h1></main>`);
  const features = [feature("bee", { check: undefined, probe: [{ see: "Bee" }] })];
  scriptTeam(world, features, {
    initializer: () => atOnce(SCAFFOLD, page("Words"), scaffolded(features, { serve: "python3 -m http.server $PORT" })),
    implementer: inOrder(atOnce(page("Wasp"), submit()), atOnce(page("Bee"), submit())),
    "ui-reviewer": () => scored(9),
  });
  const run = await create(0, "docs/spec");
  expect(requestsOf(world, "initializer")[0].text).toContain("some words.\n\n\n# Epics");
  expect(requestsOf(world, "implementer")[1].news).toContain('"see Bee" failed');
  expect(requestsOf(world, "ui-reviewer")[0].text).toContain('the probe "feature-1 page"');
  expect(checkNamed(run, "feature-1 page")).toMatchObject({ status: "passed", commit: run.head });
  expect(JSON.parse(fileIn(repo, "features.json"))).toMatchObject({
    specification: "docs/spec",
    features: [{ passes: true }],
  });
}, 300_000);

test("with --remote each feature has one issue, and is pushed and closed as it passes", async () => {
  const repo = givenFolder(world);
  scriptTeam(world, []);
  expect(await world.refused(["create", "spec.md", "--remote"])).toContain("needs an empty repository on GitHub");
  const hosted = await tracking.github.createRepo({ name: "words" });
  repo.git("init", "-q", "-b", "trunk");
  repo.git("remote", "add", "origin", hosted.cloneUrl);
  const states = () =>
    hosted
      .issues()
      .map(({ title, state }) => `${title} ${state}`)
      .sort();
  const gate = held();
  scriptTeam(world, [feature("bee"), feature("hive", { dependsOn: [1] })], { implementer: except("hive", gate.reply) });
  await create(0, "spec.md", "--remote", "--detach", ...FAST);
  await gate.asked;
  expect(marksIn(tracking.git(hosted, "show", "trunk:features.json"))).toEqual([true, false]);
  expect(states()).toEqual(["Know bee closed", "Know hive open"]);
  gate.release(atOnce(write("words/hive", "known\n"), submit()));
  const run = await create(0, "--remote");
  expect(tracking.git(hosted, "rev-parse", "trunk", "milestone-100")).toBe(`${run.head}\n${run.head}`);

  const head = repo.commit({ "notes.txt": "Mine.\n" });
  await create(0, "--remote");
  expect(hosted.tip("trunk")).toBe(head);
  expect(states()).toEqual(["Know bee closed", "Know hive closed"]);
});
