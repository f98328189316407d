export const PLAN_ERRANDS = {} as const;
