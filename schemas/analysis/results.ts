export const ANALYSIS_RESULTS = {};
