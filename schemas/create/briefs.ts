export const CREATE_BRIEFS = [] as const;
