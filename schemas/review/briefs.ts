export const REVIEW_BRIEFS = [] as const;
