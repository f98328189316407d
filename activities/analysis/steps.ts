export const ANALYSIS_STEPS = {};
