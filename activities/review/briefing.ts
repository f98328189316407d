export const REVIEW_BRIEFING = {};
