import { existsSync, rmSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { parse } from "yaml";
import { BROKEN, config, MEND, manifest, SOUND, TASK, TESTS } from "../support/projects.js";
import { startRegistry } from "../support/registry.js";
import { atOnce, bash, byTurn, edit, propose, write } from "../support/script.js";
import { checkNamed, useWorld } from "../support/world.js";

const world = useWorld();
const CHANGE = write("a.txt", "a\n");
const UNCONFIGURED = { ...BROKEN, "waggle.yaml": null };
const setupsOf = async (run) => (await world.events(run)).filter(({ agent }) => agent === "setup").length;
const roles = () => world.requests.map(({ role }) => role);

let registry;
beforeAll(async () => {
  registry = await startRegistry(world.folder());
  world.env.npm_config_registry = registry.url;
});
afterAll(() => registry.close());

test("set-up runs once for each state of the manifests, across agents and runs", async () => {
  const repo = world.given(BROKEN, MEND);
  expect(await setupsOf(await world.run())).toBe(1);
  repo.commit({ "notes.txt": "no manifest" });
  expect(await setupsOf(await world.run())).toBe(0);
  repo.commit({ "package.json": manifest({ test: "node --test" }, { license: "MIT" }) });
  expect(await setupsOf(await world.run())).toBe(1);
});

test("a linked workspace package is the code under test, never the base's", async () => {
  const files = {
    "package.json": manifest({ test: "node --test" }, { workspaces: ["lib"] }),
    "lib/package.json": JSON.stringify({ name: "lib", version: "1.0.0" }),
    "lib/index.js": BROKEN["double.js"],
    "test/double.test.js": TESTS.replace("../double.js", "lib"),
  };
  const repo = world.given(files, edit("lib/index.js", "n + 2", "n * 2"));
  const run = await world.run();
  expect([run.verified, repo.changed(run)]).toEqual([true, ["lib/index.js"]]);

  repo.git("merge", run.branch);
  world.script({ implementer: byTurn(edit("lib/index.js", "n * 2", "n * 3")) });
  const broken = await world.run(1);
  expect([broken.reason.code, await setupsOf(broken)]).toEqual(["checks", 0]);
});

test("what set-up makes is in every workspace and stays out of the branch, and its hooks never run", async () => {
  const marker = join(world.folder(), "hook-ran");
  const setup = `mkdir env && echo x > env/python && echo made > generated.js && echo more >> tracked.txt
    printf '#!/bin/sh\\ntouch "${marker}"' > .git/hooks/post-commit; chmod +x .git/hooks/post-commit`;
  const check = { run: "test -f env/python && grep made generated.js && ! grep more tracked.txt" };
  const files = { ".gitignore": "generated.js\n", "tracked.txt": "one\n", "waggle.yaml": config(check, { setup }) };
  const repo = world.given(files, bash("cat generated.js; git status --short; rm .gitignore"));
  const run = await world.run();
  expect([run.verified, repo.changed(run), world.results[0]]).toEqual([true, [".gitignore"], "made"]);
  expect([existsSync(marker), existsSync(join(repo.path, ".git/hooks/post-commit"))]).toEqual([false, false]);
});

test("what a check rebuilds stays out, and the next check sees the commit and the ignored output", async () => {
  const checks = [
    { name: "build", run: "echo rebuilt > dist.js; rm keep.txt; touch stray ignored" },
    {
      name: "next",
      run: "grep committed dist.js && test -f keep.txt -a -f ignored -a ! -e stray && git diff --exit-code HEAD",
    },
  ];
  const repo = world.given(
    { "waggle.yaml": config(checks), ".gitignore": "ignored\n", "dist.js": "committed\n", "keep.txt": "" },
    CHANGE,
  );
  const run = await world.run();
  expect([run.verified, repo.changed(run)]).toEqual([true, ["a.txt"]]);
});

test("an agent adds a dependency by editing the manifest, and the lockfile follows", async () => {
  const lock = JSON.stringify({
    name: "double",
    version: "1.0.0",
    lockfileVersion: 3,
    packages: { "": { name: "double", version: "1.0.0" } },
  });
  const needing = (name) =>
    write("package.json", manifest({ test: "node --test" }, { dependencies: { [name]: "1.0.0" } }));
  const repo = world.given(
    { ...UNCONFIGURED, "package-lock.json": lock },
    ...[
      atOnce(bash("echo kept > /tmp/note"), needing("missing")),
      needing("twice"),
      write("double.js", 'exports.double = require("twice");\n'),
      bash("cat /tmp/note && npm test"),
    ],
  );
  const run = await world.run();
  expect(roles(), "a detected check with a failing test needs no environment agent").not.toContain("environment");
  expect(world.results[0]).toMatch(/set-up ran again, and it failed[\s\S]*404/);
  expect(world.results[1]).toMatch(/set-up ran again, and it succeeded. It updated package-lock\.json/);
  expect(world.results[3]).toMatch(/^kept[\s\S]*pass 2/);
  expect([run.verified, repo.changed(run)]).toEqual([true, ["double.js", "package-lock.json", "package.json"]]);
});

test("a change that breaks set-up fails as a check, and the agent can still mend it", async () => {
  const files = {
    ...SOUND,
    "waggle.yaml": config({ run: "node --test" }, { setup: "node -p 'require(\"./deps.json\")'" }),
    "deps.json": "{}",
  };
  world.given(files, write("deps.json", "{"), undefined, write("deps.json", "[]"));
  expect((await world.run()).verified).toBe(true);
  expect(world.results[1]).toMatch(/## setup[\s\S]*SyntaxError/);
});

test("configured set-up that fails stops the run before any model call", async () => {
  world.given({ "waggle.yaml": config({ run: "true" }, { setup: "echo no such $((6 * 7)); exit 9" }) }, CHANGE);
  const run = await world.run(1);
  expect([run.reason.code, run.branch, world.requests.length]).toEqual(["setup", null, 0]);
  expect(run.reason.message).toMatch(/exited with 9[\s\S]*no such 42[\s\S]*waggle\.yaml/);
});

test("when the test script ends with a network audit, the environment agent finds what works, once", async () => {
  const audit = `node -e 'fetch("${registry.url}/twice").catch(() => { console.log("audit is offline"); process.exit(1) })'`;
  const repo = world.given({
    ...SOUND,
    "waggle.yaml": null,
    "package.json": manifest({ test: "node --test", posttest: audit }),
  });
  const scripts = {
    environment: byTurn(bash("touch junk"), propose("", "true"), propose("", "node --test")),
    implementer: byTurn(CHANGE),
  };
  world.script(scripts);
  const run = await world.run();
  expect([run.verified, repo.changed(run)]).toEqual([true, ["a.txt"]]);
  expect(roles()).toEqual(["environment", "environment", "environment", "implementer", "implementer"]);
  expect(world.requests[0].text).toMatch(/audit is offline/);
  expect(world.requests[0].tools).toEqual(["read", "search", "bash", "submit"]);
  expect(world.requests[2].news).toMatch(/does not show that any test ran/);
  expect(world.requests[2].text).not.toContain(TASK);
  expect(await world.text(["report"])).toMatch(/`environment` agent found these[\s\S]*test: node --test/);

  world.script(scripts);
  await world.run();
  expect(roles()).toEqual(["implementer", "implementer"]);
  await world.text(["init"]);
  repo.commit();
  expect(parse(repo.git("show", "HEAD:waggle.yaml"))).toEqual({ checks: [{ name: "test", run: "node --test" }] });
  rmSync(join(repo.path, "waggle.yaml"));
});

test("test dependencies that only a CI file names are found by the environment agent", async () => {
  const install = "npm install --no-save --no-package-lock twice";
  world.given({
    ...UNCONFIGURED,
    "test/double.test.js": `require("twice");\n${TESTS}`,
    ".github/workflows/ci.yml": `steps:\n  - run: ${install}\n`,
  });
  const fromCi = ({ news }) => propose(news.match(/run: (.*)/)[1], "npm test");
  world.script({ environment: byTurn(bash("cat .github/workflows/*"), fromCi), implementer: byTurn(MEND) });
  expect(checkNamed(await world.run(), "test").detail).toBe("2 tests ran");
});

test("after three proposals that do not work, the run fails and says what to configure", async () => {
  world.given({ ...UNCONFIGURED, "package.json": manifest({ test: "no-such-runner" }) });
  world.script({ environment: ({ turn }) => propose("", `no-such-runner-${turn}`) });
  const run = await world.run(1);
  expect([run.reason.code, roles()]).toEqual(["setup", ["environment", "environment", "environment"]]);
  expect(run.reason.message).toMatch(/waggle\.yaml[\s\S]*checks:/);
});

test("what set-up builds from the source is built again when that source changes, and only then", async () => {
  const files = {
    ...SOUND,
    "waggle.yaml": JSON.stringify({ limits: { repairs: 0 } }),
    ".gitignore": "dist/\n",
    "a.txt": "not read\n",
    "package.json": manifest({ test: "node --test", prepare: "git status && mkdir -p dist && cp double.js dist/" }),
    "test/double.test.js": TESTS.replace("../double.js", "../dist/double.js"),
  };
  world.given(files, CHANGE);
  expect(await setupsOf(await world.run())).toBe(1);
  world.script({ implementer: byTurn(edit("double.js", "n * 2", "n * 3")) });
  expect((await world.run(1)).reason.code).toBe("checks");
});

test("a folder that has been deleted does not come back from the cache", async () => {
  const repo = world.given({ "waggle.yaml": config({ run: "test ! -e old" }), "old/deep/a": "a" }, bash("rm -r old"));
  expect(repo.changed(await world.run())).toEqual(["old/deep/a"]);
});

test("set-up follows a manifest's change even when a later edit in the reply fails", async () => {
  world.given(
    SOUND,
    atOnce(
      write("package.json", manifest({ test: "node --test" }, { private: true })),
      edit("double.js", "absent", "x"),
    ),
  );
  await world.run();
  expect(world.results[0]).toMatch(/is not in double\.js[\s\S]*set-up ran again/);
});
