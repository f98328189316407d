export const PLAN_ERRANDS = { plan: ["admit", "equip", "plan", "file"] } as const;
