const SPEC_STAGES = ["discovery", "brief", "requirements", "architecture", "epics", "readiness"] as const;

/** These operate what has been built. */
export const RELEASE_ERRANDS = {
  release: ["deploy"],
  "release-diff": ["compare"],
  "release-logs": ["collect"],
  "incident-open": ["record"],
  "incident-close": ["prove"],
} as const;

/** These ask no model, and so need no key. */
export const MECHANICAL_ERRANDS = { build: ["build"], warm: ["warm"], ...RELEASE_ERRANDS } as const;

export const SPEC_ERRANDS = {
  spec: [...SPEC_STAGES, "deliver"],
  // Set-up comes first, so that a repository which cannot be built in fails before anything is paid for.
  lifecycle: ["intake", ...SPEC_STAGES, "sign-off", "batch", "deliver"],
} as const;

/** Pipelines that are no attempt at one task, with their stages. Each has a command of its own. */
export const ERRANDS = {
  follow: ["intake", "follow"],
  patrol: ["intake", "patrol"],
  batch: ["intake", "batch", "deliver"],
  analyze: ["equip", "explore", "examine", "debate", "synthesize"],
  // No review has them all: see `stagesOf`.
  review: ["equip", "review", "audit", "post", "intake", "mend", "remedy", "verdict", "deliver"],
  plan: ["admit", "equip", "plan", "file"],
  ...SPEC_ERRANDS,
  create: ["initialize", "features", "seal", "deliver"],
  ...MECHANICAL_ERRANDS,
} as const;
