import { describe, expect, test } from "vitest";
import { parseJUnit, parseTestOutput } from "../../../../activities/checks/output/test-report.ts";

const NODE_TAP = `TAP version 13
# Subtest: sum
    # Subtest: ok
    ok 1 - ok
    # Subtest: adds \\#1
    not ok 2 - adds \\#1
      ---
      location: '/app/test/sum.test.js:2:37'
      failureType: 'testCodeFailure'
      error: |-
        not ok 9 - only a message
      ...
    # Subtest: later
    ok 3 - later # SKIP
    # Subtest: some day
    not ok 4 - some day # TODO
    1..4
not ok 1 - sum
  ---
  type: 'suite'
  failureType: 'subtestsFailed'
  ...
1..1
# tests 4
# pass 1
# fail 1
`;
const NODE_UNLOADED = `TAP version 13
# Error: Cannot find module './nope'
# Subtest: /app/b.test.js
not ok 1 - /app/b.test.js
  ---
  failureType: 'testCodeFailure'
  exitCode: 1
  ...
1..1
# tests 1
# fail 1
`;
const TAPE = `TAP version 13
# sum
ok 1 should be truthy
not ok 2 should be equal
not ok 3 should be equal
ok 4 later # SKIP

1..4
# tests 4
# pass  2
# fail  2
`;
const NODE_SPEC = `▶ sum
  ✔ ok (0.84ms)
  ✖ adds (1.14ms)
  ✖ some day (0.2ms) # TODO
✖ sum (4.36ms)
ℹ tests 3
ℹ pass 1
ℹ fail 1
ℹ duration_ms 80.1

✖ failing tests:

test at sum.test.js:2:37
✖ adds (1.14ms)
  AssertionError [ERR_ASSERTION]: 1 == 2
`;
const MOCHA = `  ․!!

  1 passing (23ms)
  1 pending
  2 failing

  1) top:
     AssertionError: no

  2) sum
       deep
         bad: x:
     Error: x
      at Context.<anonymous> (test/a.js:1:1)
`;
const JEST_FILE = "FAIL a.test.js (5.2 s)\n  ● Console\n\n  ● sum › adds\n\n    Expected: 2\n";
const JEST_END = "Test Suites: 1 failed, 1 total\nTests:       1 failed, 1 skipped, 2 passed, 4 total\n";
const VITEST = ` RUN  v4.1.0 /app
⎯⎯⎯ Failed Tests 1 ⎯⎯⎯
 FAIL  a.test.js > sum > adds
 Test Files  1 failed (1)
      Tests  1 failed | 1 passed | 1 skipped (3)
`;
const PYTEST = `=== short test summary info ===
FAILED test_a.py::test_p[a - b] - AssertionError: assert 'a - b' == 'c'
ERROR test_a.py::test_e - Exception: db
1 failed, 3 passed, 1 skipped, 1 xfailed, 1 error in 0.03s
`;
const PYTEST_NAMES = ["test_a.py::test_p[a - b]", "test_a.py::test_e"];
const RULE = "=".repeat(70);
const GO = "--- FAIL: TestAdd (0.00s)\n    --- FAIL: TestAdd/x (0.00s)\nFAIL\nFAIL\tm/a\t0.008s\n";
const CARGO = `     Running unittests src/lib.rs (target/debug/deps/m-81c9f5d764ef8bf2)
running 3 tests
failures:
---- tests::adds stdout ----
    indented output
failures:
    tests::adds

test result: FAILED. 1 passed; 1 failed; 1 ignored; 0 measured; 0 filtered out; finished in 0.17s
error: test failed, to rerun pass \`--lib\`
`;
const CARGO_DOC = `   Doc-tests m
running 1 test
failures:
    src/lib.rs - f (line 1)
test result: FAILED. 0 passed; 1 failed; 0 ignored; 0 measured; 0 filtered out; finished in 0.17s
error: 2 targets failed:
`;
const CARGO_NAME = "m > src/lib.rs > tests::adds";
const SUREFIRE = `[INFO] Running app.SumTest
[ERROR] Tests run: 3, Failures: 1, Errors: 0, Skipped: 1, Time elapsed: 0.283 s <<< FAILURE! -- in app.SumTest
[ERROR] app.SumTest.adds -- Time elapsed: 0.015 s <<< FAILURE!
[ERROR] Tests run: 3, Failures: 1, Errors: 0, Skipped: 1
`;
const GRADLE = "SumTest > adds() FAILED\n\n3 tests completed, 1 failed, 1 skipped\n\n> Task :test FAILED\n";
const XML = `<?xml version="1.0"?>
<testsuites><testsuite name="sum" failures="1">
<testcase classname="sum" name="ok"/><testcase name="later"><skipped/></testcase>
<testcase classname="sum" name="a &lt; b"><failure message="no">
1 passed in 0.1s
</failure></testcase></testsuite></testsuites>
`;
const CUT = "[… 90000 bytes left out …]\n";

describe("a run that names every failure", () => {
  test.each([
    ["node:test", NODE_TAP, 2, ["sum.test.js > sum > adds #1"]],
    ["node:test with CRLF", NODE_TAP.replaceAll("\n", "\r\n"), 2, ["sum.test.js > sum > adds #1"]],
    ["tape", TAPE, 3, ["sum > should be equal", "sum > should be equal"]],
    ["TAP with no header", "1..2\nok 1 one\nok 2 two\n", 2, []],
    ["the spec reporter", NODE_SPEC, 2, ["sum.test.js > sum > adds"]],
    ["the spec reporter twice", NODE_SPEC + NODE_SPEC, 4, ["sum.test.js > sum > adds", "sum.test.js > sum > adds"]],
    ["mocha", MOCHA, 3, ["top", "sum > deep > bad: x"]],
    ["mocha with no tests", "\n  0 passing (1ms)\n", 0, []],
    ["jest", JEST_FILE + JEST_END, 3, ["a.test.js > sum > adds"]],
    [
      "jest's recap",
      `${JEST_FILE}Summary of all failing tests\n${JEST_FILE}${JEST_END}`,
      3,
      ["a.test.js > sum > adds"],
    ],
    ["vitest", VITEST, 2, ["a.test.js > sum > adds"]],
    ["pytest -q", PYTEST, 5, PYTEST_NAMES],
    ["pytest -v", "test_a.py::test_x FAILED [ 50%]\n=== 1 failed, 1 passed in 0.1s ===\n", 2, ["test_a.py::test_x"]],
    ["pytest with no tests", "=== no tests ran in 0.01s ===\n", 0, []],
    [
      "unittest",
      `${RULE}\nFAIL: test_f (a.T)\nRan 3 tests in 0.001s\n\nFAILED (failures=1, skipped=1)\n`,
      2,
      ["test_f (a.T)"],
    ],
    ["go", `${GO}ok  \tm/b\t(cached)\n?   \tm/c\t[no test files]\nFAIL\n`, 2, ["m/a > TestAdd/x"]],
    ["go -v", `=== RUN   TestOk\n--- PASS: TestOk (0.00s)\n--- SKIP: TestNo (0.00s)\n${GO}`, 3, ["m/a > TestAdd/x"]],
    ["cargo --no-fail-fast", CARGO + CARGO_DOC, 3, [CARGO_NAME, "src/lib.rs - f"]],
    ["Surefire", SUREFIRE, 2, ["app.SumTest.adds"]],
    ["Gradle", GRADLE, 2, ["SumTest > adds()"]],
    ["JUnit XML", `> app@1.0.0 test\n${XML}`, 2, ["sum > a < b"]],
    ["two runners", MOCHA + PYTEST, 8, ["top", "sum > deep > bad: x", ...PYTEST_NAMES]],
  ])("%s", (_, output, ran, failed) => {
    expect(parseTestOutput(output)).toEqual({ ran, failed, complete: true });
  });
});

describe("what could not be loaded neither ran nor failed", () => {
  test.each([
    ["node:test", NODE_UNLOADED],
    [
      "the spec reporter",
      "✖ b.test.js (9.1ms)\nℹ fail 1\nℹ duration_ms 9\n\n✖ failing tests:\n\ntest at b.test.js:1:1\n✖ b.test.js (9.1ms)\n",
    ],
    ["mocha", '  0 passing (2ms)\n  1 failing\n\n  1) db\n       "before all" hook for "x":\n     Error: h\n'],
    ["jest", "FAIL b.test.js\n  ● Test suite failed to run\nTests:       0 total\n"],
    ["vitest", "⎯⎯ Failed Suites 1 ⎯⎯\n FAIL  b.test.js [ b.test.js ]\n      Tests  no tests\n"],
    ["pytest", "=== short test summary info ===\nERROR bad_test.py\n1 error in 0.23s\n"],
    ["unittest", `${RULE}\nERROR: a (unittest.loader._FailedTest.a)\nRan 1 test in 0.0s\n\nFAILED (errors=1)\n`],
    ["go", "FAIL\tm/c [build failed]\n"],
    ["cargo", "error: could not compile `m` (lib test) due to 1 previous error\n"],
    ["Maven", "[ERROR] COMPILATION ERROR : \n"],
    ["Gradle", "> Task :compileJava FAILED\n"],
    [
      "JUnit XML",
      '<testsuite errors="1"><testcase name="a"><error message="collection failure"/></testcase></testsuite>',
    ],
  ])("%s", (_, output) => {
    expect(parseTestOutput(output)).toEqual({ ran: 0, failed: [], complete: false });
  });
});

describe("a run that could hide a failure", () => {
  test.each([
    ["TAP with no plan", "TAP version 13\nnot ok 1 a\n"],
    ["TAP that bails out", `${TAPE}Bail out!\n`],
    ["TAP with a failure cut out", TAPE.replace("not ok 2 should be equal\n", CUT)],
    ["the spec reporter with no counts", "✖ adds (1.14ms)\n"],
    ["mocha --bail", `> mocha --bail\n${MOCHA}`],
    ["mocha with a failure cut out", MOCHA.replace("  2) sum\n", CUT)],
    ["jest --bail", JEST_FILE + JEST_END.replace("1 total", "1 of 5 total")],
    ["jest with no summary", JEST_FILE],
    ["vitest --bail", VITEST.replace("(3)", "(9)")],
    ["pytest -x", PYTEST.replace("1 failed,", "!!! stopping after 1 failures !!!\n1 failed,")],
    ["a second runner that crashed", `${MOCHA}=== test session starts ===\n`],
    ["a Go panic", "--- FAIL: TestP (0.00s)\npanic: x\nFAIL\tm/d\t0.008s\nFAIL\n"],
    ["go with its middle cut out", CUT + GO],
    ["cargo stopping at a binary", CARGO],
    ["Maven skipping a module", `${SUREFIRE}[INFO] web ........ SKIPPED\n`],
    ["Gradle stopping at a subproject", GRADLE.replace(":test", ":core:test")],
    ["JUnit XML cut short", XML.slice(0, 120)],
  ])("%s", (_, output) => {
    expect(parseTestOutput(output).complete).toBe(false);
  });
});

test.each(["", "ok\n", "ok then\n3 files checked\n", "a.ts(1,1): error TS2322: no"])("%j is no runner's", (output) => {
  expect(parseTestOutput(output)).toBeNull();
});

test("JUnit files add up, and a damaged one makes the report incomplete", () => {
  expect(parseJUnit([XML, XML])).toEqual({ ran: 4, failed: ["sum > a < b", "sum > a < b"], complete: true });
  expect(parseJUnit([XML, "<testsuite><testcase"]).complete).toBe(false);
  expect(parseJUnit(["<project/>"])).toBeNull();
});
