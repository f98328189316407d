import { expect, test } from "vitest";
import { excerpt } from "../../../../activities/checks/output/excerpt.ts";
import { failsAsBefore } from "../../../../activities/checks/output/same-failure.ts";
import { parseTestOutput } from "../../../../activities/checks/output/test-report.ts";

// A pattern that is not linear would run into the test's timeout.
test.each([" ", "1", "a > ", "/tmp/", "<testsuite ", "1 passed, ", "= "])("one 5 MB line of %j", (unit) => {
  const output = `${unit.repeat(5_000_000 / unit.length)}!`;
  expect(parseTestOutput(output)).toBeNull();
  expect(excerpt(output).length).toBeLessThanOrEqual(6000);
  expect(failsAsBefore({ output, tests: null }, { output: "other", tests: null })).toBe(false);
});
