import type { Built } from "../../schemas/built.ts";
import type { Step } from "../step.ts";

/** They are loaded at their first use, so that a worker which never builds starts without their libraries. */
export const BUILD_STEPS = {
  buildCommit: async (step: Step) => (await import("./build-commit.ts")).buildCommit(step),
  pushTag: async (step: Step, stored: string, digest: string, tag: string) =>
    (await import("./push.ts")).pushTag(step, stored, digest, tag),
  attestBuild: async (step: Step, built: Built, stored: string) =>
    (await import("./attest.ts")).attestBuild(step, built, stored),
};
