export const SPEC_RESULTS = {};
