export const RELEASE_STEPS = {};
