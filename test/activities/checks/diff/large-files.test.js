import { expect, test } from "vitest";
import { integrity } from "../../../../activities/checks/diff/integrity.ts";
import { secrets } from "../../../../activities/checks/diff/secrets.ts";
import { stubs } from "../../../../activities/checks/diff/stubs.ts";
import { change } from "./change.js";

// A pattern that is not linear would run into the test's timeout.
test.each([
  ["a.test.js", " "],
  ["a.test.js", "a"],
  ["a.test.js", "`${"],
  ["test_a.py", "skip "],
  ["src/test/ATest.java", "@Test "],
  ["a.rs", "/* "],
  ["test.sh", "a"],
  ["Makefile", "a "],
])("%s as one 5 MB line of %j", async (path, unit) => {
  const changes = [change(path, "", unit.repeat(5_000_000 / unit.length))];
  const problems = [...integrity(changes, []), ...stubs(changes), ...(await secrets(changes))];
  expect(problems).toEqual([]);
});
