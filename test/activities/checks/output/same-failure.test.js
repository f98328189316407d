import { expect, test } from "vitest";
import { failsAsBefore } from "../../../../activities/checks/output/same-failure.ts";

const run = (failed, output = "", complete = true) => ({ output, tests: { ran: 5, failed, complete } });

test.each([
  ["the same tests", run(["a", "b"], "x"), run(["b", "a"], "y"), true],
  ["fewer tests", run(["a", "b"], "x"), run(["a"], "y"), true],
  ["another test", run(["a"]), run(["b"]), false],
  ["a second test of the same name", run(["a"]), run(["a", "a"]), false],
  ["no test, but something else", run(["a"], "x"), run([], "y"), false],
  ["an incomplete head", run(["a"], "x"), run(["a"], "y", false), false],
  ["an incomplete base", run(["a"], "x", false), run(["a"], "y"), false],
  ["incomplete twice in the same words", run(["a"], "x", false), run(["a"], "x", false), true],
  ["the same test and a new type error", run(["a"]), run(["a"], "a.ts(1,1): error TS2322: no"), false],
])("failing %s", (_, base, head, expected) => {
  expect(failsAsBefore(base, head)).toBe(expected);
});

test.each([
  ["failed in 0.31s (12ms)", "failed in 1.2s (7ms)", true],
  ["2031-01-02T03:04:05.678Z boom", "2031-02-03T04:05:06.789Z boom", true],
  ["(node:123) pid 123 at 0xc000123456", "(node:98) pid 98 at 0xc000999999", true],
  ["cannot open /tmp/run-aZx/a.db", "cannot open /tmp/run-Qrs/a.db", true],
  ["test a ... ok\ntest b ... FAILED", "   Compiling m\ntest b ... FAILED\ntest a ... ok", true],
  ["expected 1, got 2", "expected 1, got 3", false],
  ["/tmp/w1/src/a.js is broken", "/tmp/w2/src/b.js is broken", false],
  ["a.js:10:12: bad", "a.js:10:12: bad\na.js:11:12: bad", false],
  ["a\nFAIL\nb\nPASS", "a\nPASS\nb\nFAIL", false],
])("with no report, %j and %j", (base, head, expected) => {
  expect(failsAsBefore({ output: base, tests: null }, { output: head, tests: null })).toBe(expected);
});
