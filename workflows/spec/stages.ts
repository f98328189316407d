export const SPEC_STAGES = {};
