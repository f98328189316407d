import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { config, manifest, SOUND, TESTS } from "../support/projects.js";
import { startRegistry } from "../support/registry.js";
import { fakeToken } from "../support/secrets.js";
import { checkNamed, useWorld } from "../support/world.js";

const world = useWorld();
const NO_KEY = { OPENAI_API_KEY: undefined, ANTHROPIC_API_KEY: undefined, WAGGLE_MODEL: undefined };

const check = (code, ...flags) => world.json(["check", ...flags], code, { env: NO_KEY });
const statuses = ({ checks }) => Object.fromEntries(checks.map(({ name, status }) => [name, status]));
const lineOf = ({ guard }, name) => guard.lines.find((line) => line.name === name);

function onBranch(files) {
  const repo = world.given(files);
  repo.git("checkout", "-qb", "work");
  return repo;
}

test("the tier decides what must pass, cheap checks come first, and no server or model is needed", async () => {
  const checks = [
    { run: "true" },
    { name: "lint", run: "false", required: false },
    { name: "smoke", run: "false", onDemand: true },
  ];
  const critical = { paths: ["db"], checks: ["lint", "smoke"], reviewers: ["db-reviewer"], approvals: ["pr"] };
  const policy = { tiers: { critical, low: { paths: ["**"] } }, docs: [{ when: ["db"], update: ["SCHEMA.md"] }] };
  const repo = onBranch({ "waggle.yaml": config(checks, { policy }) });
  repo.commit({ "a.js": "process.env.NEW_SETTING;\n" });
  const low = await check(0);
  expect(low).toMatchObject({ tier: "low", verdict: "conditional", verified: true, reviewers: [], autoMerge: false });
  expect(statuses(low)).not.toHaveProperty("smoke");
  expect(lineOf(low, "configuration").detail).toContain("NEW_SETTING");

  repo.commit({ "db/1.sql": "select 1;\n", "README.md": "Set NEW_SETTING.\n" });
  const undocumented = await check(1, "--base", "trunk");
  expect(statuses(undocumented)).toMatchObject({ "docs-rules": "failed", test: "skipped", smoke: "skipped" });
  expect(lineOf(undocumented, "configuration").status).toBe("go");

  repo.commit({ "SCHEMA.md": "One.\n" });
  const { code, out } = await world.waggle(["check"], { env: NO_KEY });
  expect(code).toBe(1);
  expect(out).toMatch(/No-go.*critical: db\/1.sql.*lint failed.*smoke failed.*review by db-reviewer.*approval "pr"/s);

  repo.commit({ "waggle.yaml": config({ run: "true" }) });
  expect(await check(0)).toMatchObject({ tier: "critical", verdict: "conditional" });
  expect(statuses(await check(1, "--rules", "trunk")).smoke).toBe("failed");
  expect([world.requests.length, readdirSync(join(world.home, "stack"))]).toEqual([0, []]);
});

test("a secret is located in the head, in a commit that a later one covers, and in a message", async () => {
  const [first, second] = ["first", "second"].map(fakeToken);
  const repo = world.given({ "waggle.yaml": config({ run: "true" }), "old.txt": `\n${first}\n` });
  expect(checkNamed(await check(1), "secrets").secrets).toEqual([{ kind: "GitHub token", path: "old.txt", line: 2 }]);
  repo.git("checkout", "-qb", "work");
  const covered = repo.commit({ "a.js": `const key = "${second}";\n` });
  repo.git("checkout", "-qb", "side");
  repo.commit({ "b.txt": "b\n" });
  repo.git("checkout", "-q", "work");
  repo.git("merge", "-q", "--no-ff", "--no-commit", "side");
  const merge = repo.commit({ "b.txt": `${second}\n` });
  repo.commit({ "a.js": "const key = null;\n", "b.txt": "b\n" });
  repo.git("commit", "-q", "--allow-empty", "-m", `Use ${second}`);
  const { code, out, err } = await world.waggle(["check", "--json"]);
  expect([code, checkNamed(JSON.parse(out), "secrets").secrets]).toEqual([
    1,
    [
      { kind: "GitHub token", path: "", commit: repo.git("rev-parse", "HEAD") },
      { kind: "GitHub token", path: "b.txt", line: 1, commit: merge },
      { kind: "GitHub token", path: "a.js", line: 1, commit: covered },
    ],
  ]);
  expect(out + err).not.toContain(second);
  repo.write({ "waggle.yaml": config({ run: "true" }, { secrets: { mode: "warn" } }) });
  expect(lineOf(await check(0), "security").status).toBe("conditional");
  repo.git("branch", "-m", "trunk", "production");
  expect(await world.refused(["check"])).toContain("--base");
});

test("Node's own LCOV report names the changed lines that no test runs, and vanished tests need a person's word", async () => {
  const run =
    "node --test --experimental-test-coverage --test-reporter=tap --test-reporter-destination=stdout --test-reporter=lcov --test-reporter-destination=lcov.info";
  const repo = onBranch({ ...SOUND, "waggle.yaml": config({ run }) });
  const half = "exports.half = (n) => {\n  if (n < 0) throw new Error();\n  return n / 2;\n};\n";
  repo.commit({ "double.js": SOUND["double.js"] + half });
  expect(lineOf(await check(1), "tests")).toMatchObject({
    status: "no-go",
    detail: expect.stringContaining("double.js:3-4"),
  });
  repo.commit({
    "test/double.test.js": TESTS.replace(
      /test\("doubles five.*\n.*\n/,
      'test("halves", () => assert.equal(require("../double.js").half(4), 2));\n',
    ),
  });
  const allowed = await check(0, "--allow-removals");
  expect(lineOf(allowed, "tests").detail).toContain("3 of 3 changed lines");
  expect(checkNamed(allowed, "integrity").detail).toMatch(/a person allowed.*ran 2 tests on the base, and 1 now/s);
});

test("a check's variables are set inside the sandbox, whatever they hold, and not for what starts it", async () => {
  const folder = world.folder();
  const env = { LD_DEBUG: "libs", LD_DEBUG_OUTPUT: join(folder, "loaded"), folder: "x", TEXT: " a\n'b' $(c) \\ " };
  const run = 'printf "[%s]" "$TEXT" "$folder" >&2';
  onBranch({ "waggle.yaml": config({ type: "cli", run, env, expect: { contains: `[${env.TEXT}][x]` } }) });
  await check(0);
  expect(readdirSync(folder)).toEqual([]);
});

test("a change cannot shed its coverage report, or a check that was detected", async () => {
  const repo = onBranch({ Makefile: "test:\n\tcp a.txt lcov.info\n", "a.txt": "SF:a.js\nDA:1,1\n" });
  repo.commit({ "a.txt": "Nothing.\n" });
  expect(lineOf(await check(1), "tests").detail).toContain("no check wrote a coverage report, as one did on the base");
  repo.git("rm", "-q", "Makefile", "a.txt");
  repo.commit();
  expect(await check(1)).toMatchObject({
    verified: false,
    checks: expect.arrayContaining([expect.objectContaining({ name: "test" })]),
  });
});

test("a dependency with a grave advisory is no-go, and an audit that cannot be made is no pass", async () => {
  const advisory = {
    id: 1,
    url: "https://example.com/GHSA-1",
    title: "Doubles twice",
    severity: "high",
    vulnerable_versions: "<2",
  };
  const registry = await startRegistry(world.folder(), { advisories: [advisory] });
  onTestFinished(registry.close);
  const repo = onBranch({
    "package.json": manifest({}),
    "waggle.yaml": config({ run: "true" }, { setup: "npm install" }),
  });
  repo.commit({ "package.json": manifest({}, { dependencies: { twice: "1.0.0" } }) });
  const security = async (code) =>
    lineOf(await world.json(["check"], code, { env: { npm_config_registry: registry.url } }), "security");
  expect(await security(1)).toMatchObject({ status: "no-go", detail: expect.stringContaining("twice is vulnerable") });
  registry.advisories = undefined;
  expect(await security(0)).toMatchObject({
    status: "conditional",
    detail: expect.stringContaining("were not audited"),
  });
});

test.each([
  [{ policy: { tiers: { urgent: {} } } }, /waggle.yaml:1: unknown key "urgent"/],
  [{ policy: { tiers: { low: { checks: ["smoke"] } } } }, /requires the check "smoke". There are: test/],
  [{ checks: [{ name: "a", type: "api", request: { url: "/" } }] }, /no app to ask/],
  [
    { checks: [{ name: "a", run: "true", expect: { contains: "x" } }] },
    /checks.0.expect: a check with no "type" does not take this/,
  ],
  [
    { checks: [{ name: "a", run: "true", env: { A: "secret://env/A" } }] },
    /secret:\/\/env\/A is not granted for checks/,
  ],
  [
    {
      checks: [
        {
          name: "a",
          type: "browser",
          steps: [{ see: "a" }],
          env: { CHROMIUM: "/bin/false" },
          serve: "python3 -m http.server $PORT",
        },
      ],
    },
    /"a" cannot be made: .bin.false does not start/,
  ],
])("%j is refused", async (settings, message) => {
  onBranch({ "waggle.yaml": config({ run: "true" }, settings) });
  const { code, err } = await world.waggle(["check"]);
  expect([code, err]).toEqual([2, expect.stringMatching(message)]);
});
