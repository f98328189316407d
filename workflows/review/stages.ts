export const REVIEW_STAGES = {};
