export const ANALYSIS_BRIEFING = {};
