import { expect, test } from "vitest";
import { readOutcomes } from "../../../../activities/checks/output/test-outcomes.ts";

const RUNNERS = {
  pytest: [
    `t.py::A::test_a PASSED                [ 50%]
t.py::test_s SKIPPED (not here)
PASSED t.py::test_p[a b]
PASSED t.py::test_path[/home/x/file]
FAILED t.py::test_f[x - y] - AssertionError: t.py::test_z PASSED
XFAIL t.py::test_x - known`,
    {
      passed: ["t.py::A::test_a", "t.py::test_p[a b]", "t.py::test_p[a", "t.py::test_path[/file]"],
      failed: ["t.py::test_f[x - y]"],
      skipped: ["t.py::test_s", "t.py::test_x"],
    },
  ],
  "unittest and Django": [
    `test_new (app.tests.A.test_new) ... ok
test_old (app.tests.A) ... ok
test_doc (app.tests.A.test_doc)
Says what it does. ... ok
test_loud (app.tests.A.test_loud) ... Internal Server Error: /x/
ok
test_sub (app.tests.A.test_sub) ...
  test_sub (app.tests.A.test_sub) (i=1) ... FAIL
test_skip (app.tests.A.test_skip) ... skipped 'no database'
test_liar (app.tests.A.test_liar) ... ok
ERROR
======================================================================
ERROR: test_liar (app.tests.A.test_liar)`,
    {
      passed: ["test_new (app.tests.A)", "app.tests.A.test_old", "Says what it does.", "test_loud (app.tests.A)"],
      failed: ["test_sub (app.tests.A)", "test_liar (app.tests.A)"],
      skipped: ["test_skip (app.tests.A)"],
    },
  ],
  SymPy: [
    "test_a ok\ntest_b F\ntest_c E\ntest_d ok        [FAIL]",
    { passed: ["test_a", "test_d"], failed: ["test_b", "test_c"] },
  ],
  tape: [
    "TAP version 13\n# -\nok 1 equal\n# two\nok 2 equal\nnot ok 3 deep",
    { passed: ["# -", "equal"], failed: ["# two", "two", "deep"] },
  ],
  "node:test": [
    "# Subtest: a\n    ok 1 - issue \\#1\nok 1 - a\nok 2 - b # SKIP\n✔ c (1.5ms)\n✔ d (1ms) # TODO\n✖ e (2.1ms)",
    { passed: ["issue #1", "a", "- a", "c"], failed: ["e"], skipped: ["b", "d"] },
  ],
  "Mocha, Jest and Vitest": [
    "  cron\n    days\n      ✓ both (1) (52ms)\n      1) neither\n  ✕ jest (3 ms)\n ✓ a.test.js > s > v 2ms\n ↓ a.test.js > w",
    {
      passed: ["both (1)", "cron days both (1)", "cron - days - both (1)", "a.test.js > s > v"],
      failed: ["neither", "jest"],
      skipped: ["a.test.js > w"],
    },
  ],
  "Go and Cargo": [
    "--- PASS: TestA (0.00s)\n    --- FAIL: TestB/x (0.00s)\ntest a::b ... ok\ntest a::c ... ignored\ntest a::d - should panic ... FAILED",
    { passed: ["TestA", "a::b"], failed: ["TestB/x", "a::d"], skipped: ["a::c"] },
  ],
};

test.each(Object.entries(RUNNERS))(
  "each test of %s is known by the ids that task files give it",
  (_, [output, ids]) => {
    const outcomes = readOutcomes(output);
    const statusOf = (id) => outcomes.findLast(({ names }) => names.includes(id))?.status;
    for (const [status, names] of Object.entries(ids)) expect(names.map(statusOf)).toEqual(names.map(() => status));
    expect(statusOf("t.py::test_z")).toBeUndefined();
  },
);
