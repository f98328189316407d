import { DEFAULT_COVERAGE } from "../../schemas/policy.ts";
import { secretMode } from "../../schemas/secret-config.ts";
import type { Testimony } from "../../schemas/testimony.ts";
import { brokenDocsRules } from "../policy/docs-rules.ts";
import { digestsOf } from "./testify.ts";
import type { Demands } from "./verdict.ts";

/** How the rules under which a commit has passed are laxer than those of whoever verifies it, if they are. */
export function laxityOf({ policy, change, checks }: Testimony, { rules, config }: Demands): string | undefined {
  const [theirs, ours] = [policy.rules, rules.policy ?? {}];
  const [used, wanted] = [policy.secrets, digestsOf(rules.secrets)];
  const isScanned = checks.some(({ name, status }) => name === "secrets" && status === "passed");
  const isScanLax = !isScanned || !covers(used.rules, wanted.rules) || !covers(wanted.allow, used.allow);
  const isCoverageLax =
    (theirs.coverage?.minimum ?? DEFAULT_COVERAGE) < (ours.coverage?.minimum ?? DEFAULT_COVERAGE) ||
    (Boolean(ours.coverage?.minimum) && theirs.coverage?.minimum === undefined) ||
    !covers(ours.coverage?.ignore, theirs.coverage?.ignore);
  const unapplied = (ours.docs ?? []).filter((rule) => !covers(theirs.docs, [rule]));
  const faults = {
    secrets: isScanLax && secretMode(config?.secrets, rules.secrets) === "block",
    coverage: isCoverageLax,
    audit: theirs.audit === false && ours.audit !== false,
    docs: (change.paths ? brokenDocsRules(change.paths, unapplied, change.dir) : unapplied).length > 0,
  };
  const [lax] = Object.entries(faults).find(([, isLax]) => isLax) ?? [];
  return lax && `is short of a required check: it has not met what waggle.yaml says of ${lax}.`;
}

function covers(all: unknown[] = [], some: unknown[] = []): boolean {
  const known = new Set(all.map((each) => JSON.stringify(each)));
  return some.every((each) => known.has(JSON.stringify(each)));
}
