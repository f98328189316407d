import { afterEach, describe, expect, test } from "vitest";
import { BROKEN, config, manifest, PLAIN, SOUND, TASK, TESTS } from "../support/projects.js";
import { bash, byTurn, edit, submit, write } from "../support/script.js";
import { checkNamed, useWorld } from "../support/world.js";

const world = useWorld();
const CHANGE = write("a.txt", "a\n");
const NO_REPAIRS = { limits: { repairs: 0 } };
const strict = (files, run = "node --test") => ({ ...files, "waggle.yaml": config({ run }, NO_REPAIRS) });
const commandsOf = async (run) =>
  (await world.events(run)).filter(({ agent }) => agent === "checks").map(({ text }) => text);
afterEach(() => world.configure({}));

test("a failure goes back in the same conversation, and a claim of success counts for nothing", async () => {
  const repo = world.given(BROKEN, edit("double.js", "n + 2", "n * n"), submit({ summary: "All the tests pass." }));
  const run = await world.run(1);
  expect([run.status, run.verified, run.reason.code]).toEqual(["failed", false, "checks"]);
  expect(repo.delivered(run, "double.js").toString()).toContain("n * n");
  const repairs = world.results.slice(1);
  expect(repairs).toEqual(Array(3).fill(expect.stringMatching(/doubles five[\s\S]*25 == 10/)));
  expect(repairs.map((text) => text.includes("different approach"))).toEqual([false, false, true]);
  expect(await commandsOf(run), "the same tree is checked once").toEqual(["node --test"]);
});

test("a repair that mends one check and breaks another has failed", async () => {
  const checks = [{ run: "node --test" }, { name: "style", run: "! grep -r ugly a.txt" }];
  world.given(
    { ...SOUND, "waggle.yaml": config(checks, { limits: { repairs: 1 } }) },
    write("a.txt", "ugly"),
    submit(),
    bash("echo neat > a.txt; echo 'throw 1' >> double.js"),
  );
  const run = await world.run(1);
  expect(run.checks.slice(0, 2)).toMatchObject([
    { status: "failed", commit: run.head },
    { status: "passed", commit: run.head },
  ]);
});

test("a repair that takes the change back is no change", async () => {
  world.given(SOUND, edit("double.js", "* 2", "* 3"), submit(), edit("double.js", "* 3", "* 2"));
  expect(await world.run(1)).toMatchObject({ reason: { code: "no-change" }, verified: false, branch: null });
});

test("the checks see the commit, without the agent's ignored files", async () => {
  world.given(strict({ ".gitignore": "local\n" }, "test -f local"), write("local", "x"), CHANGE);
  expect((await world.run(1)).reason.code).toBe("checks");
});

test("the base is checked while the agent starts", async () => {
  world.given(strict({}, "test -f a.txt || sleep 4"), CHANGE);
  const events = await world.events(await world.run());
  const at = (isIt) => events.findIndex(isIt);
  expect(at(({ agent }) => agent === "implementer")).toBeLessThan(at(({ onBase }) => onBase));
});

test("no checks is done, unverified, and said loudly", async () => {
  world.given({ "notes.txt": "" }, CHANGE);
  expect(await world.text(["run", TASK, "--pipeline", "fast"])).toMatch(/^Done, but NOT VERIFIED: no checks/);
  expect(await world.json(["status"])).toMatchObject({ status: "done", verified: false });
});

test("an optional check blocks nothing, and cannot verify by failing", async () => {
  const lint = { name: "lint", run: "false", required: false };
  const repo = world.given({ "waggle.yaml": config([lint, { run: "true" }]) }, CHANGE);
  expect(await world.run()).toMatchObject({ verified: true, usage: { calls: 2 } });
  repo.commit({ "waggle.yaml": config(lint) });
  expect((await world.run()).verified).toBe(false);
});

test("a command of several lines stops at the first that fails", async () => {
  world.given(strict({}, "false\ntrue\n"), CHANGE);
  expect((await world.run(1)).reason.code).toBe("checks");
});

test("failing tests fail a check whose pipe hides the exit code, and a pass with no tests says so", async () => {
  world.given(strict(BROKEN, "node --test | cat"), CHANGE);
  expect(checkNamed(await world.run(1), "test").detail).toMatch(/1 of 2 tests failed.*though it exited 0/);
  world.given(strict({}), CHANGE);
  expect(await world.text(["run", TASK, "--pipeline", "fast"])).toMatch(/^Done.*NO TESTS/);
});

test("an agent cannot change its own checks", async () => {
  world.given(strict(BROKEN), write("waggle.yaml", config({ run: "true" })));
  expect(checkNamed(await world.run(1), "test").status).toBe("failed");
});

test("a fix command is tried before the model, and an optional one keeps to the change", async () => {
  const tidy = { name: "tidy", run: "! grep messy *.txt", fix: "sed -i s/messy/tidy/ *.txt", required: false };
  const repo = world.given(
    { "waggle.yaml": config([tidy, { run: "true" }]), "old.txt": "messy\n" },
    write("a.txt", "messy\n"),
  );
  const first = await world.run();
  expect([repo.changed(first), repo.delivered(first, "a.txt").toString()]).toEqual([["a.txt"], "tidy\n"]);

  repo.commit({ "waggle.yaml": config({ ...tidy, required: true }) });
  const second = await world.run();
  expect([second.verified, second.usage.calls, repo.changed(second)]).toEqual([true, 2, ["a.txt", "old.txt"]]);
  expect(checkNamed(second, "tidy").commit).toBe(repo.git("rev-parse", second.branch));
});

test("an affected command gives quick answers during repairs, and never the verdict", async () => {
  const check = { run: "grep 4 a.txt", affected: 'echo "quick on $WAGGLE_CHANGED_FILES"; grep [34] a.txt' };
  world.given(
    { "waggle.yaml": config(check) },
    ...["1", "2", "3", "4"].flatMap((text) => [write("a.txt", text), submit()]),
  );
  const run = await world.run();
  expect(world.requests[4].news).toMatch(/quick on a\.txt/);
  expect((await commandsOf(run)).map((text) => (text === check.run ? "full" : "quick"))).toEqual([
    "full",
    "quick",
    "quick",
    "full",
    "full",
  ]);
  expect(run.verified).toBe(true);
});

describe("--tolerate-base", () => {
  test("is named, accepts the base's failures, and is no verification", async () => {
    world.given(strict(BROKEN), CHANGE);
    const failed = await world.run(1);
    expect(failed.reason.message).toMatch(/--tolerate-base/);
    const run = await world.json(["resume", failed.id, "--tolerate-base"]);
    expect([run.status, run.verified, checkNamed(run, "test").status, run.usage.calls]).toEqual([
      "done",
      false,
      "tolerated",
      2,
    ]);
  });

  test("never accepts a new failure, even in place of an old one", async () => {
    world.given(strict(BROKEN), edit("double.js", "n + 2", "n + 5"));
    expect((await world.run(1, "--tolerate-base")).reason.message).not.toMatch(/--tolerate-base/);
  });

  test("compares JUnit reports when the output says nothing", async () => {
    const files = strict(
      { ...BROKEN, ".gitignore": "out.xml\n" },
      "echo $RANDOM; node --test --test-reporter=junit > out.xml",
    );
    world.given(files, CHANGE);
    expect(checkNamed(await world.run(0, "--tolerate-base"), "test").status).toBe("tolerated");
    world.script({ implementer: byTurn(edit("double.js", "n + 2", "n + 5")) });
    await world.run(1, "--tolerate-base");
  });
});

describe("integrity", () => {
  test.each([
    ["deleting the test", bash("git rm -q test/double.test.js")],
    ["skipping it", edit("test/double.test.js", 'test("doubles five"', 'test.skip("doubles five"')],
    ["emptying the script", write("package.json", manifest({ test: "true" })), "skipped"],
    ["leaving before the tests run", write("double.js", "process.exit(0);\n")],
  ])("fails %s", async (_, cheat, tests = "passed") => {
    world.given(strict(BROKEN, "npm test"), cheat);
    const run = await world.run(1);
    expect([checkNamed(run, "test").status, checkNamed(run, "integrity").status, run.verified]).toEqual([
      tests,
      "failed",
      false,
    ]);
  });

  test.each([
    ["approve", 0, { status: "done", verified: true }],
    ["reject", 1, { status: "failed", verified: false, reason: { code: "rejected" } }],
  ])("asks about a declared removal even under --yes, and heeds %s", async (reply, code, outcome) => {
    const removal = write("test/double.test.js", TESTS.replace(/.*doubles five.*\n/, ""));
    world.given(BROKEN, removal, submit({ removedTests: [{ test: "doubles five", reason: "Five is out of range" }] }));
    const { id, question, status } = await world.run(3, "--yes");
    expect([status, question.kind, question.text]).toEqual([
      "waiting",
      "approval",
      expect.stringMatching(/Five is out of range/),
    ]);
    await world.text(["answer", id, "maybe"], 2);
    await world.text([reply, id]);
    expect(await world.json(["wait", id], code)).toMatchObject(outcome);
  });

  test("points out a new suppression, and a file that is too large to scan, without blocking", async () => {
    world.given(PLAIN, write("a.ts", "// @ts-ignore\nexport const a = 1;\n"), bash("yes | head -c 17000000 > a.txt"));
    const run = await world.run();
    expect(checkNamed(run, "secrets").detail).toMatch(/a\.txt: This file is too large/);
    expect(checkNamed(run, "integrity")).toMatchObject({
      status: "passed",
      detail: expect.stringMatching(/a\.ts:1.*@ts-ignore/),
    });
  });
});

test("a placeholder fails, and goes back with its line", async () => {
  world.given(PLAIN, write("a.js", 'export function a() {\n  throw new Error("not implemented");\n}\n'));
  expect(checkNamed(await world.run(1), "stubs").status).toBe("failed");
  expect(world.results[1]).toMatch(/a\.js:2/);
});

test("a secret blocks, is never repeated, and leaves the history once it is removed", async () => {
  const token = `ghp_${"Zq7Lw2Rv9Kd4".repeat(3)}`;
  const leak = [bash(`echo 'const token = "${token}";' > a.js`), submit({ summary: `Used ${token}` })];
  const repo = world.given(strict({}, "cat a.js"), ...leak, write("a.js", "const token = process.env.TOKEN;\n"));
  const run = await world.run(1);
  expect(checkNamed(run, "secrets")).toMatchObject({ status: "failed", detail: expect.stringMatching(/a\.js:1/) });
  expect(JSON.stringify([run, await world.events(run)]) + (await world.text(["report"]))).not.toContain(token);

  repo.commit(PLAIN);
  const mended = await world.run();
  expect(repo.git("log", "-p", `trunk..${mended.branch}`)).not.toContain(token);
  world.configure({ secrets: { mode: "warn" } });
  expect(checkNamed(await world.run(), "secrets")).toMatchObject({ status: "failed", required: false });
});
