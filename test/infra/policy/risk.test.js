import { expect, test } from "vitest";
import { riskOf } from "../../../infra/policy/risk.ts";

const tierOf = (path, policy, dir) => riskOf([path], policy, dir).tier;

test.each([
  [".github/workflows/ci.yml", "critical"],
  ["waggle.yaml", "critical"],
  ["apps/web/waggle.yaml", "critical"],
  ["src/auth.py", "high"],
  ["app/billing/tax.go", "high"],
  ["src/author.py", "medium"],
  ["requirements.txt", "medium"],
  ["docs/security.md", "low"],
  ["test/auth.test.js", "low"],
])("with no policy, %s is %s", (path, tier) => {
  expect(tierOf(path)).toBe(tier);
});

test("a path has the highest tier that names it, and the rules stay critical unless they are taken out", () => {
  const tiers = { critical: { paths: ["db/", "!db/seeds", "!CODEOWNERS"] }, low: { paths: ["**"] } };
  const paths = [
    "db/a/1.sql",
    "DB/1.sql",
    "db/a\nb/1.sql",
    "db/seeds/1.sql",
    "src/auth.py",
    "waggle.yaml",
    "CODEOWNERS",
  ];
  expect(paths.map((path) => tierOf(path, { tiers }))).toEqual([
    "critical",
    "critical",
    "critical",
    "low",
    "low",
    "critical",
    "low",
  ]);
  expect([tierOf("app/db/1.sql", { tiers }, "app"), tierOf("app/db/1.sql", { tiers })]).toEqual(["critical", "low"]);
});

test("a change meets the demands of every tier that it touches, and of all if its paths are unknown", () => {
  const tiers = {
    critical: { paths: ["db"], checks: ["test"], approvals: ["pr"] },
    high: { paths: ["ui"], checks: ["browser"], reviewers: ["ui-reviewer"] },
    low: { paths: ["**"], checks: ["spelling"] },
  };
  expect(riskOf(["ui/a.css", "db/1.sql"], { tiers })).toEqual({
    ...{ tier: "critical", paths: ["db/1.sql"], checks: ["test", "browser"] },
    ...{ reviewers: ["ui-reviewer"], approvals: ["pr"], autoMerge: false },
  });
  expect(riskOf(["ui/a.css"], { tiers })).toMatchObject({ tier: "high", approvals: [], autoMerge: true });
  expect(riskOf(null, { tiers }).checks).toEqual(["test", "browser", "spelling"]);
  expect(riskOf([], { tiers })).toMatchObject({ tier: "low", checks: [] });
});
