import type { Sight } from "./following.ts";
import type { CiResult } from "./pull-request.ts";

export const DEFAULT_FOLLOWING = { interval: "60s", ciGrace: "10m", deploymentWait: "30m" };

/** Green and approved, with no remark that is yet to be read. */
export function isReady({ ci, isApproved, isMergeable, isDraft, remarks }: Sight): boolean {
  return ci === "passed" && isApproved && isMergeable === true && !isDraft && remarks.length === 0;
}

/** Results that were skipped show nothing, so they alone are no CI. */
export function ciStatusOf(results: CiResult[]): Sight["ci"] {
  return (["failed", "pending", "passed"] as const).find((it) => results.some(({ status }) => status === it)) ?? "none";
}
