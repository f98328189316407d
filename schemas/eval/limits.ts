export const USUAL_RUNS_AT_ONCE = 2;
export const MOST_RUNS_AT_ONCE = 100;
export const USUAL_TOTAL_USD = 50;
/** Calls are all that bounds a model with no known price. A run's own default limits have the same ratio. */
export const CALLS_PER_USD = 40;
export const MOST_REPEATS = 20;
export const MOST_FROM_HISTORY = 500;
export const MAX_TASKS_BYTES = 256 * 1024 * 1024;
