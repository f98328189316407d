import { Refusal } from "../../schemas/failure.ts";
import { BUILT_IN_CHECKS, type Check, type ProjectConfig } from "../../schemas/project-config.ts";

/** The checks, each probe with the app that is started for it. Refuses one that would have nothing to ask. */
export function checksOf({ checks, serve: usual }: ProjectConfig): Check[] | undefined {
  return checks?.map((check) => {
    const serve = check.serve ?? (check.type && usual);
    if ((check.request || check.steps) && !serve)
      throw new Refusal(
        `The probe "${check.name}" has no network and no app to ask. Add to waggle.yaml: serve: npm start`,
      );
    return serve ? { ...check, serve } : check;
  });
}

/** A tier that names a check which does not exist could never be satisfied. */
export function assertTiersHold({ policy }: Pick<ProjectConfig, "policy">, checks: Check[]): void {
  const names = checks.map(({ name }) => name);
  for (const [tier, rules] of Object.entries(policy?.tiers ?? {})) {
    const unknown = rules.checks?.find((name) => ![...names, ...BUILT_IN_CHECKS].includes(name));
    if (unknown)
      throw new Refusal(
        `waggle.yaml: policy.tiers.${tier} requires the check "${unknown}". There are: ${names.join(", ") || "none"}.`,
      );
  }
}
