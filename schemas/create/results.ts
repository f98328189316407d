export const CREATE_RESULTS = {};
