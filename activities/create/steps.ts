export const CREATE_STEPS = {};
