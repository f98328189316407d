import type { StepKind } from "./pool.ts";

/** The steps that run commands of the repository, and so take a slot for builds. */
const BUILDS = [
  "applyFixes",
  "attestBuild",
  "buildCommit",
  "checkAffected",
  "checkBase",
  "checkCommands",
  "checkHead",
  "gatherSuspicions",
  "proveGap",
  "pushTag",
  "tryTests",
  "warmCache",
];

export function kindOf(step: string): StepKind {
  if (step === "runAgent") return "agents";
  return BUILDS.includes(step) ? "builds" : "chores";
}
