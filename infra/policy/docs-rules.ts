import type { Policy } from "../../schemas/policy.ts";
import { listSome } from "../../schemas/text.ts";
import { globMatcher } from "./globs.ts";

/** What the rules of the form "if these paths change, those must too" demand of a change that breaks them. */
export function brokenDocsRules(paths: string[], rules: NonNullable<Policy["docs"]>, dir: string): string[] {
  return rules.flatMap(({ when, update }) => {
    const causes = paths.filter(globMatcher(when, dir));
    const isKept = causes.length === 0 || paths.some(globMatcher(update, dir));
    return isKept ? [] : `A change to ${listSome(causes, 3)} has to update ${update.join(" or ")} too.`;
  });
}
