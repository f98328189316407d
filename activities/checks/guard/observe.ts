import type { CheckResult } from "../../../schemas/check-result.ts";
import { blocking } from "../../../schemas/check-rules.ts";
import type { Observation } from "../../../schemas/guard.ts";
import { BUILT_IN_CHECKS } from "../../../schemas/project-config.ts";
import type { Diff } from "../diff/read-diff.ts";
import { type Examiner, scannerOf } from "../examiner.ts";
import { audit } from "./audit.ts";
import { breakingChanges } from "./breaking.ts";
import { newVariables } from "./configuration.ts";
import { changedLinesCovered } from "./coverage.ts";
import { migrations } from "./operations.ts";

/** What the guard weighs beside the checks. `demanded` are the checks that the change's tier requires. */
export async function observe(
  examiner: Examiner,
  { traits }: Diff,
  { checks, onBase }: Record<"checks" | "onBase", CheckResult[]>,
  demanded: string[],
): Promise<Observation[]> {
  const all = [
    ...missing(checks, demanded),
    await changedLinesCovered(examiner, traits, checks, onBase),
    await audit(examiner, traits, blocking(checks).length > 0),
    await newVariables(examiner, traits),
    breakingChanges(traits),
    ...migrations(traits),
  ];
  return Promise.all(all.map(async (each) => ({ ...each, detail: await scannerOf(examiner).mask(each.detail) })));
}

/** A built-in check that has no result had nothing to judge. One that was turned off is missed like any other. */
function missing(checks: CheckResult[], demanded: string[]): Observation[] {
  const isMissing = (name: string): boolean => {
    const result = checks.find((check) => check.name === name);
    return BUILT_IN_CHECKS.includes(name) ? result?.status === "skipped" : !result;
  };
  return demanded.filter(isMissing).map((name) => ({
    name: "quality",
    status: "no-go",
    detail: `the tier requires the check "${name}", which did not run`,
  }));
}
