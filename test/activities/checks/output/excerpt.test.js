import fc from "fast-check";
import { expect, test } from "vitest";
import { excerpt } from "../../../../activities/checks/output/excerpt.ts";

const many = (line, count = 3000) => Array.from({ length: count }, (_, index) => line.replace("#", index)).join("\n");

test("short output is returned whole", () => {
  expect(excerpt("one\n\ntwo\n")).toBe("one\n\ntwo\n");
});

test.each([
  ["TAP", "ok # - handles an Error", "not ok 7 - adds\n  ---\n  expected: 2\n  actual: 1\n  ..."],
  ["jest", "PASS a#.test.js", "  ● sum › adds\n\n    Expected: 2\n    Received: 1"],
  ["pytest", "test_a.py::test_# PASSED", "____ test_adds ____\n>   assert add(1, 1) == 2\nE   assert 1 == 2"],
  ["go -v", "--- PASS: Test# (0.00s)", "    a_test.go:5: got 1, want 2\n--- FAIL: TestAdd (0.00s)"],
  ["tsc", "built module #", "src/a.ts(3,1): error TS2322: Type 'string' is not assignable"],
  ["rustc", "   Compiling crate#", "error[E0308]: mismatched types\n --> src/lib.rs:2:5"],
  ["a crash", "log line #", "TypeError: x is not a function\n    at run (a.js:1:1)"],
])("finds a failure buried in the output of %s", (_, noise, failure) => {
  const result = excerpt(`${many(noise)}\n${failure}\n${many(noise)}\n1 of 6001 went wrong\n`);
  expect(result).toContain(failure);
  expect(result).toMatch(/lines left out\][\s\S]*1 of 6001 went wrong$/);
});

test("with many failures, names them and explains the first", () => {
  const result = excerpt(many(`not ok - case #\n${many("  detail #", 20)}`, 40));
  expect(result).toContain("not ok - case 0\n  detail 0\n");
  expect(result.match(/not ok/g)).toHaveLength(40);
});

test("keeps both ends of a very long line", () => {
  expect(excerpt(`start${"x".repeat(100_000)}end`)).toMatch(/^startx+ \[…\] x+end$/);
});

test("is always well formed and within its size", () => {
  const piece = fc.constantFrom("😀".repeat(99), "\ud83d", "\n", "\nnot ok 1\n", "\nok 2\n", "Error: x");
  const holds = (pieces, size) => {
    const result = excerpt(pieces.join(""), size);
    expect(result.isWellFormed()).toBe(true);
    expect(result.length).toBeLessThanOrEqual(size);
  };
  fc.assert(fc.property(fc.array(piece, { maxLength: 200, size: "max" }), fc.nat(2000), holds), { seed: 1 });
});
