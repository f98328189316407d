export const ANALYSIS_ERRANDS = {} as const;
