export const REVIEW_RESULTS = {};
