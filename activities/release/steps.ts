import { admitRelease, claimTarget } from "./admit.ts";
import { closeGapIssue, fileGap, recordIncident } from "./incidents.ts";
import { readUnits, recordLive, saveLogs } from "./live.ts";
import { operateUnit, probeRelease } from "./operate.ts";
import { planUnit, verifyPlans } from "./plans.ts";
import { proveGap } from "./prove-gap.ts";
import { signRelease } from "./statement.ts";

export const RELEASE_STEPS = {
  ...{ claimTarget, admitRelease, planUnit, verifyPlans, operateUnit, probeRelease, recordLive, signRelease },
  ...{ readUnits, saveLogs, recordIncident, fileGap, proveGap, closeGapIssue },
};
