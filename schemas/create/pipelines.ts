export const CREATE_ERRANDS = { create: ["initialize", "features", "seal", "deliver"] } as const;
