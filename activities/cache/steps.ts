export const CACHE_STEPS = {};
