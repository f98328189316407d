/** The pipelines that operate what has been built, with their stages. */
export const RELEASE_ERRANDS = {
  release: ["deploy"],
  "release-diff": ["compare"],
  "release-logs": ["collect"],
  "incident-open": ["record"],
  "incident-close": ["prove"],
} as const;
