export const PLAN_STAGES = {};
