import { isLockfile } from "../../../infra/project/manifests.ts";
import { covers } from "../../../schemas/plan-rules.ts";
import { isFixture, isTestCode } from "../../../schemas/source-paths.ts";
import { listSome } from "../../../schemas/text.ts";
import type { Problem } from "./problem.ts";

/** Paths from the repository's root. */
export interface Intent {
  planned: string[];
  /** What no plan had to foresee. */
  exempt: string[];
}

/** Fails when over half the changed files were not planned. Tests and lockfiles that were not do not count. */
export function planDrift(changed: string[], { planned, exempt }: Intent): Problem[] {
  const isPlanned = (path: string): boolean => planned.some((each) => covers(each, path));
  const isExempt = (path: string): boolean =>
    isTestCode(path) || isFixture(path) || isLockfile(path) || exempt.some((each) => covers(each, path));
  const counted = changed.filter((path) => isPlanned(path) || !isExempt(path));
  const unplanned = counted.filter((path) => !isPlanned(path));
  const untouched = planned.filter((each) => !changed.some((path) => covers(each, path)));
  const drift = `${unplanned.length} of ${counted.length} changed files were not planned: ${listSome(unplanned, 30)}.`;
  const blocking = unplanned.length * 2 > counted.length;
  return [
    ...(unplanned.length
      ? [{ path: "", blocking, message: blocking ? `${drift} Undo what the plan does not need.` : drift }]
      : []),
    ...(untouched.length
      ? [{ path: "", blocking: false, message: `Planned, and left untouched: ${listSome(untouched, 30)}.` }]
      : []),
  ];
}
