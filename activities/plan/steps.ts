export const PLAN_STEPS = {};
