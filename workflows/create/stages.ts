export const CREATE_STAGES = {};
