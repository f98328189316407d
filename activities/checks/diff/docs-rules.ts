import { globMatcher } from "../../../infra/policy/globs.ts";
import type { Policy } from "../../../schemas/policy.ts";
import { listSome } from "../../../schemas/text.ts";
import type { Problem } from "./problem.ts";

/** The rules of the form "if these paths change, those must too" that a change breaks. */
export function brokenDocsRules(paths: string[], rules: NonNullable<Policy["docs"]>, dir: string): Problem[] {
  return rules.flatMap(({ when, update }) => {
    const causes = paths.filter(globMatcher(when, dir));
    if (causes.length === 0 || paths.some(globMatcher(update, dir))) return [];
    return {
      path: "",
      message: `A change to ${listSome(causes, 3)} has to update ${update.join(" or ")} too.`,
      blocking: true,
    };
  });
}
