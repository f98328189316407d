export const ANALYSIS_ERRANDS = { analyze: ["equip", "explore", "examine", "debate", "synthesize"] } as const;
