import { describe, expect, test } from "vitest";
import { breakingChanges } from "../../../activities/checks/guard/breaking.ts";
import { judgeCoverage } from "../../../activities/checks/guard/coverage.ts";
import { inRepository } from "../../../activities/checks/guard/locate.ts";
import { migrations } from "../../../activities/checks/guard/operations.ts";
import { traitsOf } from "../../../activities/checks/guard/traits.ts";
import { parseCoverage } from "../../../activities/checks/output/coverage.ts";
import { brokenDocsRules } from "../../../infra/policy/docs-rules.ts";
import { sumUp } from "../../../schemas/guard-rules.ts";
import { change } from "./diff/change.js";

const traits = (...args) => traitsOf(change(...args));

describe("coverage", () => {
  const lines = (count) => Array.from({ length: count }, (_, index) => index + 1);
  const covering = (hit) => [{ path: "src/a.js", hit: lines(hit), missed: lines(10).slice(hit) }];
  const changed = (path, codeLines, text = "a();\n") => [{ path, codeLines, text }];
  const CHANGED = changed("src/a.js", lines(10));

  test("80% passes, less names the lines, and the threshold can be moved", () => {
    expect(judgeCoverage(CHANGED, covering(8)).status).toBe("go");
    expect(judgeCoverage(CHANGED, covering(7))).toMatchObject({
      ...{ status: "no-go", file: "src/a.js", line: 8 },
      detail: "tests cover 7 of 10 changed lines (70%), and 80% is required. Not covered: src/a.js:8-10",
    });
    expect(judgeCoverage(CHANGED, covering(7), 70).status).toBe("go");
    expect(judgeCoverage(changed("src/a.js", [1, 11]), covering(1)).detail).toContain("1 of 1");
  });

  test("a statement's further lines fare as its first does", () => {
    const text = "def f():\n    send(\n        a,\n        [\n            b]\n    )\n    else:\n";
    const report = [{ path: "a.py", hit: [1], missed: [2] }];
    expect(judgeCoverage(changed("a.py", [3, 5, 7], text), report).detail).toMatch(/0 of 2 .* a.py:3,5$/);
  });

  test("a file that no test loads is not covered, unless it is tooling, only types, or of a kind that was never measured", () => {
    const statusOf = (path, text) => judgeCoverage(changed(path, [1], text), covering(10), 80, ["lib/b.ts"]).status;
    expect([statusOf("src/new.js"), statusOf("lib/b.ts", "export const b = 1;\n")]).toEqual(["no-go", "no-go"]);
    const exempt = ["src/a.config.js", "src/migrations/1.js", "scripts/a.js", "src/a.py"].map((path) => statusOf(path));
    expect([...exempt, statusOf("lib/c.ts", "export interface C {\n  a: 1;\n}\n")]).toEqual(Array(5).fill("go"));
    expect(judgeCoverage(CHANGED, []).status).toBe("conditional");
    expect(judgeCoverage(CHANGED, [{ ...covering(0)[0], isAmbiguous: true }]).status).toBe("conditional");
  });

  test("LCOV and Cobertura are read, and placed in the repository", () => {
    const cobertura = (sources, ...files) =>
      `<?xml version="1.0"?><coverage><sources>${sources.map((source) => `<source>${source}</source>`).join("")}</sources>
      <packages><package><classes>${files.map((file) => `<class filename="${file}"><lines><line number="4" hits="1"/><line number="5" hits="0"/></lines></class>`).join("")}</classes></package></packages></coverage>`;
    const reports = {
      "lcov.info":
        "TN:\r\nSF:/workspace/src/a.js\r\nDA:4,2\r\nDA:5,0,abc\r\nend_of_record\r\nSF:node_modules/x/a.js\nDA:1,1\n",
      "web/coverage/lcov.info": "SF:src/a.js\nDA:4,3\nDA:5,0\nend_of_record\n",
      "coverage.xml": cobertura(["/workspace/api", "/workspace/core"], "b.py", "utils.py"),
      "target/site/coverage.xml": cobertura([], "com/x/C.java"),
      "broken.xml": "<coverage><packages",
    };
    const paths = [
      "a.js",
      "src/a.js",
      "web/src/a.js",
      "b.py",
      "api/b.py",
      "api/utils.py",
      "core/utils.py",
      "src/com/x/C.java",
    ];
    const measured = inRepository(
      parseCoverage(Object.entries(reports).map(([path, text]) => ({ path, text }))),
      paths,
    );
    expect(measured.map(({ path, isAmbiguous }) => path + (isAmbiguous ? "?" : ""))).toEqual([
      "src/a.js",
      "web/src/a.js",
      "api/b.py",
      "api/utils.py?",
      "core/utils.py?",
      "src/com/x/C.java",
    ]);
    for (const file of measured) expect(file).toMatchObject({ hit: [4], missed: [5] });
  });

  test("comments, brackets and tests need none", () => {
    expect(traits("a.js", null, "// Why.\nif (a) {\n  b();\n}\n").codeLines).toEqual([2, 3]);
    expect(traits("test/a.test.js", null, "a();\n").codeLines).toEqual([]);
  });
});

test.each([
  [
    "a.js",
    "process.env.API_URL; process.env['B_2']; const { PORT_A, PATH: path, C_D = X } = process.env;",
    ["API_URL", "B_2", "PORT_A", "C_D"],
  ],
  ["a.py", 'os.environ["A_B"]; os.environ.get("C_D"); os.getenv("HOME")', ["A_B", "C_D"]],
  ["a.go", 'os.Getenv("A_B"); os.LookupEnv("C_D")', ["A_B", "C_D"]],
  ["a.rs", 'std::env::var("A_B")', ["A_B"]],
  ["A.java", 'System.getenv("A_B")', ["A_B"]],
  ["test/a.test.js", "process.env.A_B", []],
])("the variables that %s reads are found", (path, code, names) => {
  expect(traits(path, null, code).variables).toEqual(names);
  expect(traits(path, code, `${code}\n`).variables).toEqual([]);
});

test.each([
  ["a.ts", "export async function a() {}\nexport { b, c as d };\n", "export function a(x) {}\nexport { b };\n", "d"],
  ["a.js", "module.exports = { a, b: c };\n", "exports.a = 1;\n", "b"],
  ["a.js", 'app.get("/users", list);\n', 'app.get("/people", list);\n', "GET /users"],
  ["a.py", "def a():\n  pass\ndef _b():\n  pass\n", "", "a"],
  ["a.go", "func (s *S) Run() {}\nfunc own() {}\n", "", "Run"],
  ["a.rs", "pub fn a() {}\npub(crate) fn b() {}\n", "", "a"],
  ["A.java", "public class A {\n  public int size() {}\n}\n", "public class A {\n}\n", "size"],
])("what %s withdraws is a breaking change, unless it has only moved", (path, before, after, name) => {
  const withdrawn = traits(path, before, after);
  expect(breakingChanges([withdrawn])).toMatchObject({
    status: "conditional",
    detail: `public names or routes are gone: ${name} (${path})`,
  });
  expect(breakingChanges([withdrawn, traits(`lib/${path}`, null, before)]).status).toBe("go");
});

test("a migration that destroys, or one that is rewritten, is in doubt; its way back is not", () => {
  const statusOf = (...args) => migrations([traits(...args)])[0]?.status;
  expect(statusOf("db/migrations/002.sql", null, "ALTER TABLE a DROP COLUMN b;")).toBe("conditional");
  expect(statusOf("db/migrations/001.sql", "select 1;", "select 2;")).toBe("conditional");
  expect(statusOf("db/migrations/002.sql", null, "CREATE TABLE a;\n-- +goose Down\nDROP TABLE a;")).toBe("go");
  expect(statusOf("src/a.js", null, "DROP TABLE a")).toBeUndefined();
});

test("a docs rule is broken only if its paths change and the others do not", () => {
  const broken = (...paths) => brokenDocsRules(paths, [{ when: ["api"], update: ["docs/api.md"] }], "").length;
  expect([broken("api/a.js"), broken("api/a.js", "docs/api.md"), broken("b.js")]).toEqual([1, 0, 0]);
});

test("the guard has six lines, says where nothing ran, and takes the worst", () => {
  const check = (name, status, more) => ({ name, status, detail: "", required: true, builtIn: false, ...more });
  const [passed, lint] = [check("test", "passed"), check("lint", "failed", { required: false })];
  const guard = sumUp([passed], []);
  expect(guard.lines.map(({ name, status }) => `${name} ${status}`)).toEqual([
    ...["quality not-run", "tests go", "security not-run"],
    ...["configuration not-run", "breaking not-run", "operations not-run"],
  ]);
  expect([guard.verdict, guard.lines[0].detail]).toEqual(["go", "nothing ran"]);
  expect(sumUp([passed, lint], []).verdict).toBe("conditional");
  expect(sumUp([passed, lint], [], { strict: ["quality"] }).verdict).toBe("no-go");
  expect(sumUp([check("test", "tolerated")], []).verdict).toBe("conditional");
  expect(sumUp([check("test", "timeout"), lint], []).verdict).toBe("no-go");
  expect(sumUp([check("secrets", "passed", { builtIn: true })], []).verdict).toBe("conditional");
});
