import { type Policy, type Risk, RiskTier } from "../../schemas/policy.ts";
import { isFixture, isTestCode } from "../../schemas/source-paths.ts";
import { globMatcher } from "./globs.ts";

const MOST_NAMED = 10;

/** What says how a change is judged, and so could have itself waved through. */
const RULES = [
  ...["**/.github/workflows", "**/.github/actions", "**/.circleci", "**/.buildkite", "**/.waggle"],
  ...[
    "**/.gitlab-ci.yml",
    "**/azure-pipelines.yml",
    "**/Jenkinsfile",
    "**/waggle.yaml",
    "**/PROJECT.md",
    "**/CODEOWNERS",
  ],
];
const SENSITIVE =
  /(^|[/._-])(o?auth(n|z|entication|ori[sz]ation)?|login|passwords?|permissions?|security|crypto|secrets?|payments?|billing|migrations?|migrate)([/._-]|$)/i;
const PROSE = /\.(md|mdx|rst|adoc)$|(^|\/)(docs?\/.*|readme|notes|changes)\.txt$/i;

/** A change has the highest tier of its paths, and must meet the demands of each. With null, the paths could be any. */
export function riskOf(paths: string[] | null, { tiers = {} }: Policy = {}, dir = ""): Risk {
  const matchers = RiskTier.options.map((tier) => {
    const globs = [...(tier === "critical" ? RULES : []), ...(tiers[tier]?.paths ?? [])];
    return { tier, matches: globMatcher(globs, dir) };
  });
  const tierByPath = paths?.map((path) => matchers.find(({ matches }) => matches(path))?.tier ?? usualTier(path));
  const touched = RiskTier.options.filter((tier) => tierByPath?.includes(tier) ?? true);
  const [tier = "low"] = touched;
  const all = <T>(pick: (rules: NonNullable<typeof tiers.low>) => T[] | undefined): T[] => [
    ...new Set(touched.flatMap((each) => pick(tiers[each] ?? {}) ?? [])),
  ];
  return {
    tier,
    paths: (paths ?? []).filter((_, index) => tierByPath?.[index] === tier).slice(0, MOST_NAMED),
    checks: all(({ checks }) => checks),
    reviewers: all(({ reviewers }) => reviewers),
    approvals: all(({ approvals }) => approvals),
    autoMerge: touched.every((each) => tiers[each]?.autoMerge ?? each !== "critical"),
  };
}

/** For a path that the policy does not name. */
function usualTier(path: string): RiskTier {
  if (PROSE.test(path) || isTestCode(path)) return "low";
  return SENSITIVE.test(path) && !isFixture(path) && !path.endsWith(".txt") ? "high" : "medium";
}
