export const CREATE_ERRANDS = {} as const;
