import { featureFaults, numbered } from "../../schemas/create/rules.ts";
import { Checks } from "../../schemas/project-config.ts";
import type { Vets } from "../agent/vet.ts";

export const CREATE_VETS: Vets = {
  scaffold({ features: drafts, checks = [], serve }) {
    const features = numbered(drafts);
    const untried = features.filter(({ check, probe }) => serve && !check && !probe);
    const taken = checks.filter(({ name }) => /^(feature-|app$)/.test(name));
    return [
      ...featureFaults({ features, serve: serve ? { run: serve } : undefined }),
      ...untried.map(({ id }) => `"${id}" needs a probe or a check, which tries it on the running app.`),
      ...taken.map(({ name }) => `Waggle needs the name "${name}" for a check of its own.`),
      ...(Checks.safeParse(checks).error?.issues.map(({ message }) => `In the checks: ${message}.`) ?? []),
    ];
  },
};
