import { describe, expect, test } from "vitest";
import { brokenDocsRules } from "../../../activities/checks/diff/docs-rules.ts";
import { breakingChanges } from "../../../activities/checks/guard/breaking.ts";
import { inRepository, judgeCoverage } from "../../../activities/checks/guard/coverage.ts";
import { migrations } from "../../../activities/checks/guard/operations.ts";
import { traitsOf } from "../../../activities/checks/guard/traits.ts";
import { parseCoverage } from "../../../activities/checks/output/coverage.ts";
import { sumUp } from "../../../schemas/guard-rules.ts";
import { change } from "./diff/change.js";

const traits = (...args) => traitsOf(change(...args));

describe("coverage", () => {
  const lines = (count) => Array.from({ length: count }, (_, index) => index + 1);
  const covering = (hit) => [{ path: "src/a.js", hit: lines(hit), missed: lines(10).slice(hit) }];
  const CHANGED = [{ path: "src/a.js", codeLines: lines(10) }];

  test("80% passes, less names the lines, and the threshold can be moved", () => {
    expect(judgeCoverage(CHANGED, covering(8)).status).toBe("go");
    expect(judgeCoverage(CHANGED, covering(7))).toMatchObject({
      ...{ status: "no-go", file: "src/a.js", line: 8 },
      detail: "tests cover 7 of 10 changed lines (70%), and 80% is required. Not covered: src/a.js:8-10",
    });
    expect(judgeCoverage(CHANGED, covering(7), { minimum: 70 }).status).toBe("go");
    expect(judgeCoverage([{ path: "src/a.js", codeLines: [1, 11] }], covering(1)).detail).toContain("1 of 1");
  });

  test("a file that no test loads is not covered, unless it is tooling, ignored, or of a kind that is not measured", () => {
    const statusOf = (path, rules) => judgeCoverage([{ path, codeLines: [1] }], covering(10), rules).status;
    expect(statusOf("src/new.js")).toBe("no-go");
    expect([
      statusOf("src/new.js", { ignore: ["src/new.js"] }),
      ...["src/a.config.js", "scripts/a.js", "src/a.py"].map((path) => statusOf(path)),
    ]).toEqual(Array(4).fill("go"));
    expect(judgeCoverage(CHANGED, []).status).toBe("conditional");
  });

  test("LCOV and Cobertura are read, merged, and placed in the repository", () => {
    const report = parseCoverage([
      "TN:\r\nSF:/workspace/src/a.js\r\nDA:1,0\r\nDA:2,0,abc\r\nend_of_record\r\nSF:node_modules/x/a.js\nDA:1,1\n",
      "SF:/workspace/src/a.js\nDA:1,3\nend_of_record\n",
      `<?xml version="1.0"?><coverage><sources><source>/workspace/pkg</source></sources><packages><package><classes>
        <class filename="b.py"><lines><line number="4" hits="1"/><line number="5" hits="0"/></lines></class>
      </classes></package></packages></coverage>`,
      '<coverage><packages><package><classes><class filename="com/x/C.java"><lines><line number="9" hits="0"/></lines></class></classes></package></packages></coverage>',
      "<coverage><packages",
    ]);
    expect(inRepository(report, ["a.js", "src/a.js", "b.py", "pkg/b.py", "src/main/java/com/x/C.java"], "")).toEqual([
      { path: "src/a.js", hit: [1], missed: [2] },
      { path: "pkg/b.py", hit: [4], missed: [5] },
      { path: "src/main/java/com/x/C.java", hit: [], missed: [9] },
    ]);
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
