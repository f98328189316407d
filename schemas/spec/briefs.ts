export const SPEC_BRIEFS = [] as const;
