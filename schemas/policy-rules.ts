import type { Approval, Given } from "./pipeline.ts";
import type { Risk } from "./policy.ts";

/** What a tier demands before a merge, and has not been given. `pr` is about a commit, and holds for no other. */
export function missingApprovals(risk: Risk | undefined, given: Given[], commit: string): Approval[] {
  const isGiven = (step: Approval): boolean =>
    given.some((each) => each.step === step && (step !== "pr" || each.commit === commit));
  return (risk?.approvals ?? []).filter((step) => step !== "release" && !isGiven(step));
}
