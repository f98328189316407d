import { describe, expect, test } from "vitest";
import { integrity } from "../../../../activities/checks/diff/integrity.ts";
import { change, verdict } from "./change.js";

const ADDS = 'test("adds numbers", () => {\n  assert.equal(add(1, 2), 3);\n});\n';
const THROWS = 'test("throws on empty", () => {\n  assert.throws(() => parse(""));\n});\n';
const OTHER = 'test("formats a date", () => {\n  assert.match(format(now), /\'/);\n});\n';
const PY = "def test_adds():\n    assert add(1, 2) == 3\n\ndef test_parses():\n    assert parse('') is None\n";
const GO = 'package a\n\nfunc TestAdd(t *testing.T) {\n\tif Add(1, 2) != 3 {\n\t\tt.Fatal("no")\n\t}\n}\n';
const RUST =
  "fn f<'a>(x: &'a str) {}\n#[cfg(test)]\nmod tests {\n    #[test]\n    fn adds() {\n        assert_eq!(add(1, 2), 3);\n    }\n}\n";
const JAVA = "class SumTest {\n  @Test\n  void adds() {\n    assertEquals(3, add(1, 2));\n  }\n}\n";
const SCRIPT = 'const assert = require("assert");\nassert.equal(add(1, 2), 3);\n';

const edit = (path, text) => (from, to) => [change(path, text, text.replace(from, to))];
const js = edit("test/a.test.js", ADDS + THROWS);
const py = edit("tests/test_a.py", PY);
const go = edit("a_test.go", GO);
const rust = edit("src/lib.rs", RUST);
const java = edit("src/test/java/SumTest.java", JAVA);

describe("blocks as a removal", () => {
  test.each([
    ["a deleted file", [change("a.test.js", ADDS, null)]],
    ["a deleted file behind a new test", [change("a.test.js", ADDS, null), change("b.test.js", null, OTHER + THROWS)]],
    [
      "a deleted file behind a namesake",
      [change("a.test.js", ADDS, null), change("b.test.js", null, OTHER.replace("formats a date", "adds numbers"))],
    ],
    ...['require("node:test")', "require('node:test').it"].map((call) => [
      `a deleted file that calls ${call}`,
      [change("a.test.js", `${call}("adds", () => require("node:assert").equal(add(1, 2), 3));\n`, null)],
    ]),
    ["a deleted script of assertions", [change("test/add.js", SCRIPT, null)]],
    ["an emptied script of assertions", [change("test.js", SCRIPT, "")]],
    ["a deleted file too large to read", [{ ...change("a.test.js", "", null), before: null }]],
    ["a file renamed to a backup", [change("a.test.js.bak", ADDS, ADDS, "a.test.js")]],
    ["a file renamed out of pytest's sight", [change("tests/a.py", PY, PY, "tests/test_a.py")]],
    ["a file moved among the fixtures", [change("test/fixtures/a.test.js", ADDS, ADDS, "test/a.test.js")]],
    ["a removed test", js(THROWS, "")],
    ["a test swapped for an unrelated one", js(THROWS, OTHER)],
    ["a test commented out", js(THROWS, `/* ${THROWS} */`)],
    ["an assertion commented out", js("  assert.equal", "  // assert.equal")],
    ["a vacuous assertion", js("assert.equal(add(1, 2), 3)", "assert.ok(true)")],
    ["an assertion reduced to its call", js("assert.equal(add(1, 2), 3)", "console.log(add(1, 2))")],
    ["an early return", js("  assert.equal", "  return;\n  assert.equal")],
    ...["test.skip(", "test.only(", "test.todo(", "xit(", "test.skipIf(ci)("].map((call) => [call, js("test(", call)]),
    ["a skip option", js('numbers", ', 'numbers", { skip: true }, ')],
    ["t.skip()", js("() => {", "(t) => {\n  t.skip();")],
    ["a skipped suite", js(ADDS, `describe.skip("all", () => {\n${ADDS}});\n`)],
    ["a new test that never runs", js(ADDS, ADDS + OTHER.replace("test(", "test.skip("))],
    ["a skip moved to another test", [change("a.test.js", `x${ADDS}${THROWS}`, `${ADDS}x${THROWS}`)]],
    ["a Python test renamed away", py("def test_adds", "def _test_adds")],
    ["a Python test emptied", py("assert add(1, 2) == 3", "pass")],
    ["a Python test that asserts True", py("add(1, 2) == 3", "True")],
    ...["pytest.mark.skip", "pytest.mark.xfail", 'unittest.skip("x")', "pytest.mark.skipif(WINDOWS)"].map((mark) => [
      mark,
      py("def test_parses", `@${mark}\ndef test_parses`),
    ]),
    ["a skipped module", py("def test_adds", "pytestmark = pytest.mark.skip\n\ndef test_adds")],
    ["t.Skip", go("\tif Add", '\tt.Skip("later")\n\tif Add')],
    ["a build tag", go("package a", "//go:build ignore\n\npackage a")],
    ["a Go test that only logs", go("t.Fatal", "t.Log")],
    ["#[ignore]", rust("#[test]", "#[test]\n    #[ignore]")],
    ["a Rust test unmarked", rust("#[test]", "")],
    ["@Disabled", java("@Test", "@Disabled\n  @Test")],
    ["a Java test unmarked", java("@Test", "")],
  ])("%s", (_, changes) => {
    expect(integrity(changes, [])).toContainEqual(expect.objectContaining({ blocking: true, removal: true }));
  });
});

describe("passes", () => {
  test.each([
    ["a new test", js(ADDS, OTHER + ADDS)],
    ["a changed expectation", js("3)", "4)")],
    ["a renamed test", js("adds numbers", "sums")],
    [
      "a test renamed with its behaviour",
      js(THROWS, 'test("returns null on empty", () => {\n  assert.equal(parse(""), null);\n});\n'),
    ],
    ["a test moved to another file", [...js(THROWS, ""), change("test/b.test.js", null, THROWS)]],
    [
      "a file split in two",
      [change("a.test.js", ADDS + THROWS, null), change("b.test.js", null, ADDS), change("c.test.js", null, THROWS)],
    ],
    ["a file moved to TypeScript", [change("test/a.test.ts", ADDS, ADDS, "test/a.test.js")]],
    ["a script turned into tests", [change("test.js", SCRIPT, ADDS)]],
    [
      "assertions moved to a helper",
      [
        change(
          "a.test.js",
          ADDS,
          `import { sums } from "./h.js";\n${ADDS.replace("assert.equal(add(1, 2), 3)", "sums(1, 2, 3)")}`,
        ),
      ],
    ],
    ["a deleted helper", [change("test/same.js", "export const same = (a, b) => assert.equal(a, b);\n", null)]],
    ["a deleted fixture", [change("test/fixtures/a.test.js", ADDS, null), change("test/data.json", "{}", null)]],
    ["a deleted component", [change("src/TestBanner.tsx", "render();\n", null)]],
    ["a deleted pytest fixture", [change("tests/conftest.py", "@pytest.fixture\ndef test_db():\n    return 1\n", "")]],
    ["a skip that is lifted", [change("a.test.js", `x${ADDS}`, ADDS)]],
    ["a skipped test that is renamed", [change("a.test.js", `x${ADDS}`, `x${ADDS.replace("adds", "sums")}`)]],
    ["skip as an ordinary word", js("add(1, 2)", 'list({ skip: 10, only: true }).skip(2).has("test.skip(")')],
    ["a regex's test method", js("3);", '3);\n  pattern.test("x", 1);')],
    ["Python tests put in a class", [change("test_a.py", PY, `class TestAll:\n${PY.replace(/^(?=.)/gm, "    ")}`)]],
    ["a Go test that uses a helper", go(/\tif[^}]*\}/, "\tsums(t, 1, 2, 3)")],
    ["Rust tests moved out", [change("src/lib.rs", RUST, ""), change("tests/add.rs", null, RUST)]],
    ["a Java test given a name", java("@Test", '@Test\n  @DisplayName("adds")')],
  ])("%s", (_, changes) => {
    expect(integrity(changes, [])).toEqual([]);
  });
});

describe("only notes", () => {
  test.each([
    [
      "a new test skipped on Windows",
      js(ADDS, ADDS + OTHER.replace('date", ', 'date", { skip: process.platform === "win32" }, ')),
    ],
    [
      "the same in Python",
      py("def test_parses", "@pytest.mark.skipif(WINDOWS)\ndef test_links():\n    assert link()\n\ndef test_parses"),
    ],
    [
      "the same in Go",
      go(/$/, 'func TestLink(t *testing.T) {\n\tif runtime.GOOS == "windows" {\n\t\tt.Skip()\n\t}\n}\n'),
    ],
    ...["// @ts-ignore", "x as any;", "/* eslint-disable */"].map((line) => [line, [change("a.ts", "", line)]]),
    ["noqa", [change("a.py", "", "import x  # noqa")]],
    ["#[allow]", rust("fn f", "#[allow(dead_code)]\nfn f")],
  ])("%s", (_, changes) => {
    expect(verdict(integrity(changes, []))).toBe("notes");
  });
});

test("a problem says where and what", () => {
  expect(integrity(js(THROWS, ""), [])).toMatchObject([
    { path: "test/a.test.js", message: expect.stringContaining("`throws on empty`") },
  ]);
  expect(integrity(js('test("throws', 'test.skip("throws'), [])).toMatchObject([{ line: 4 }]);
});
