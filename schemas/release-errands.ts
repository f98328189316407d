/** The pipelines that operate what has been built, with their stages. */
export const RELEASE_ERRANDS = { release: ["deploy"] } as const;
