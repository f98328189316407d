export const REVIEW_STEPS = {};
