export const SPEC_ERRANDS = {} as const;
