import type { Run } from "../run.ts";

/** The pipeline's reviewers, those that the changed paths call in, and those that the policy demands. */
export function rolesOf({ state, pipeline }: Run): string[] {
  const calledIn = pipeline.callsReviewers === false ? [] : (state.survey?.reviewers ?? []);
  const demanded = state.survey?.risk?.reviewers ?? [];
  return [
    ...new Set([...state.reviewers, ...calledIn.filter((role) => !state.settings.skip.includes(role)), ...demanded]),
  ];
}
