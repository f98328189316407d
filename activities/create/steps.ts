import { beginFeatures } from "./begin.ts";
import { draftProject } from "./draft.ts";
import { lockDependencies } from "./lock.ts";
import { ensureReadme, featureChecks, markFeatures } from "./records.ts";
import { publishProject } from "./remote.ts";

export const CREATE_STEPS = {
  draftProject,
  beginFeatures,
  featureChecks,
  markFeatures,
  lockDependencies,
  ensureReadme,
  publishProject,
};
