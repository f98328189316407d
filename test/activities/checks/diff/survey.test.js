import { expect, test } from "vitest";
import { planDrift } from "../../../../activities/checks/diff/plan-drift.ts";
import { changesSurface, reviewersFor } from "../../../../activities/checks/diff/survey.ts";
import { readRoles } from "../../../../infra/config/roles.ts";

const ROLES = readRoles();
const survey = (path, before, after) => ({ isPublic: changesSurface({ path, before, after }) });

test.each([
  ["web/Button.tsx", ["ui-reviewer"]],
  ["src/api/users.js", ["api-reviewer"]],
  ["db/migrations/001_init.py", ["db-reviewer"]],
  ["lib/parse.js", []],
])("%s calls in %j", (path, reviewers) => {
  expect(reviewersFor([path], ROLES, "")).toEqual(reviewers);
});

test("the public surface is what is declared, and not how it works", () => {
  expect(survey("a.py", "def add(a):\n  return 1\n", "def add(a, b):\n  return 1\n").isPublic).toBe(true);
  expect(
    survey("a.py", "def add(a):\n  return 1\n", "def _one():\n  return 1\ndef add(a):\n  return _one()\n").isPublic,
  ).toBe(false);
  expect(survey("test/a.test.js", null, "export const x = 1;").isPublic).toBe(false);
});

test("drift blocks past half, and unplanned tests, lockfiles and other roles' files do not count", () => {
  const blocks = (...changed) =>
    planDrift(changed, { planned: ["lib"], exempt: ["README.md"] }).some(({ blocking }) => blocking);
  expect(blocks("lib/a.js", "b.js", "test/a.test.js", "package-lock.json", "README.md")).toBe(false);
  expect(blocks("lib/a.js", "b.js", "c.js")).toBe(true);
});
