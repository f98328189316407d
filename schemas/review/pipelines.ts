export const REVIEW_ERRANDS = {} as const;
