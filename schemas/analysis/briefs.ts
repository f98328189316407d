export const ANALYSIS_BRIEFS = [] as const;
