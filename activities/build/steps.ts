export const BUILD_STEPS = {};
