import { expect, test } from "vitest";
import { hiddenCommand, programsOf, scriptsIn } from "../../../schemas/eval/hidden-command.ts";
import { isPartOfTests, withOriginalTestSettings } from "../../../schemas/eval/test-files.ts";
import { prove, verdictOf } from "../../../schemas/eval/verdict.ts";

const STATUSES = { "+": "passed", "-": "failed", "~": "skipped" };

/** From words such as "+kept -broken ~skipped". */
function ran(words, more) {
  const outcomes = words
    .split(" ")
    .filter(Boolean)
    .map((word) => ({ names: [word.slice(1)], status: STATUSES[word[0]] }));
  return { outcomes, report: { complete: true }, hasPassed: !words.includes("-"), ...more };
}
const LISTED = { FAIL_TO_PASS: ["new"], PASS_TO_PASS: ["old"] };
const trouble = (kind) => ({ trouble: { kind, text: kind } });

test.each([
  ["solved", ran("+new +old -unlisted")],
  ["unsolved", ran("-new +old")],
  ["unsolved", ran("+new -old")],
  ["unsolved", ran("~new +old")],
  ["unsolved", ran("+new ~old")],
  ["unsolved", ran("+newer +old")],
  ["unsolved", ran("+new -new +old")],
  ["unsolved", ran("")],
  ["unsolved", ran("+new +old", { report: { complete: false } })],
  ["unsolved", ran("+new +old", trouble("stopped"))],
  ["unsolved", ran("-new", trouble("clipped"))],
  ["unjudged", ran("+new +old", trouble("clipped"))],
  ["unsolved", ran("", trouble("setup"))],
])("it is %s after %j", (verdict, examined) => {
  expect(verdictOf(prove(LISTED, ran("-new +old"), [ran("+new +old")]), examined).verdict).toBe(verdict);
});

test("tests that are not listed are found, without those that pass only by chance", () => {
  const proof = prove({}, ran("-new +old -flaky"), [ran("+new +old +flaky +at1"), ran("+new +old -flaky +at2")]);
  expect(proof).toMatchObject({ failToPass: ["new"], passToPass: ["old"], mustPassWhole: false });
  const whole = prove({ FAIL_TO_PASS: ["ne"], mayBeParts: true }, ran("-new"), [ran("+new")]);
  expect(["+new", "+new -other"].map((words) => verdictOf(whole, ran(words)).verdict)).toEqual(["solved", "unsolved"]);
});

test("a listed test that cannot pass here is left out, and the ones that do take its place", () => {
  expect(prove(LISTED, ran("-new +alias"), [ran("+new +alias")])).toMatchObject({
    excused: ["old"],
    passToPass: ["alias"],
  });
});

test("a test's namesake does not pass for it", () => {
  const proof = prove({ FAIL_TO_PASS: ["works"] }, ran("+works -works"), [ran("+works +works")]);
  const verdicts = ["+works +works", "+works ~works"].map((words) => verdictOf(proof, ran(words)).verdict);
  expect(verdicts).toEqual(["solved", "unsolved"]);
});

test("with no reference fix, a listed test that did not load before is still required", () => {
  expect(prove(LISTED, ran("+other"), [])).toMatchObject({ passToPass: ["old"], excused: [] });
});

test("a task is unfit unless its tests fail before and pass after", () => {
  expect(prove(LISTED, ran("+new"), [ran("+new")])).toMatch(/no hidden test fails/);
  expect(prove(LISTED, ran("-new"), [ran("-new")])).toBe("with the reference fix, failed: new");
  expect(prove(LISTED, ran(""), [])).toMatch(/names no test/);
  expect(prove(LISTED, ran("", trouble("stopped")), [ran("+new +old")])).toMatchObject({ failToPass: ["new"] });
});

test("a solver's tests and runner settings are undone, and source that looks like them is not", () => {
  const undone = [
    "tests/data/a.json",
    "conftest.py",
    "src/conftest.py",
    "pytest.py",
    ".mocharc.yml",
    "a.test.js",
    "node_modules/.bin/tape",
  ];
  const kept = ["django/test/testcases.py", "django/test/client.py", "src/_pytest/main.py", "package.json"];
  expect([...undone, ...kept].filter((path) => isPartOfTests(path, ["django/test/testcases.py", "src/a.py"]))).toEqual(
    undone,
  );
});

test("a manifest keeps a new dependency, and loses new settings for tests", () => {
  const json = withOriginalTestSettings(
    "package.json",
    '\ufeff{"scripts":{"test":"true"},"jest":{},"dependencies":{"a":"1"}}',
    '{"scripts":{"test":"jest"}}',
  );
  expect(JSON.parse(json)).toEqual({ scripts: { test: "jest" }, dependencies: { a: "1" } });
  const toml = (dependency, options) =>
    `[tool.pytest.ini_options]\naddopts = "${options}"\n[project]\ndependencies = ["${dependency}"]\n`;
  expect(withOriginalTestSettings("pyproject.toml", toml("b", "-q"), toml("a", "-q"))).toBe(toml("b", "-q"));
  expect(withOriginalTestSettings("pyproject.toml", toml("b", "-p forger"), toml("a", "-q"))).toBe(
    '[project]\ndependencies = ["b"]\n\n[tool.pytest.ini_options]\naddopts = "-q"\n',
  );
});

test("the programs of a test command are found through its scripts, and the files that it checks are not", () => {
  const scripts = scriptsIn(
    JSON.stringify({
      scripts: {
        ...{ test: "npm run -s unit", pretest: "node --check lib.js", start: "node main.js" },
        unit: "TZ=UTC ./ci/unit && mocha -r ./hook.js && npm test",
      },
    }),
  );
  const programs = programsOf(["npm test; .venv/bin/python all.py"], scripts);
  const files = ["ci/unit", "hook.js", "all.py", "lib.js", "main.js"];
  expect(files.filter((file) => programs.includes(file))).toEqual(["ci/unit", "hook.js", "all.py"]);
  expect(["", "null", "{"].map(scriptsIn)).toEqual([{}, {}, {}]);
});

test.each([
  [
    "python -m pytest",
    { ids: ["t/a b.py::x", "t/a b.py::y"], paths: ["t/a b.py"] },
    /-rpfExX.* --maxfail=0"; python -m pytest 't\/a b.py'$/,
  ],
  ["python -m pytest", { ids: ["test_x"] }, /; python -m pytest$/],
  [
    "python -m pytest",
    { paths: ["django/__init__.py", "tests/runtests.py"], hiddenPaths: ["tests/db/tests.py", "tests/urls/models.py"] },
    /^python tests\/runtests.py .* db.tests urls$/,
  ],
  [
    "python -m pytest",
    { paths: ["sympy/__init__.py", "bin/test"], hiddenPaths: ["sympy/tests/test_a.py"] },
    /^python bin\/test .* sympy\/tests\/test_a.py$/,
  ],
  ["npm test", { scripts: { test: "eslint . && jest" } }, /^npm test -- --verbose$/],
  ["pnpm test", { scripts: { test: "vitest run" } }, /^pnpm test --reporter=verbose$/],
  ["python -m unittest discover tests", {}, / -v$/],
  ["go test ./...", {}, /^go test -v \.\/\.\.\.$/],
])("%s is made to name each test", (command, { paths = [], ...project }, expected) => {
  const has = (path) => paths.includes(path);
  expect(hiddenCommand(command, { has, scripts: {}, hiddenPaths: [], ids: [], ...project })).toMatch(expected);
});
