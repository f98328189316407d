export const ANALYSIS_STAGES = {};
