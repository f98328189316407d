export const SPEC_STEPS = {};
