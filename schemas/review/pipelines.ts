/** No run has them all: see `stagesOf`. */
export const REVIEW_ERRANDS = {
  review: ["equip", "review", "audit", "post", "intake", "mend", "remedy", "verdict", "deliver"],
} as const;
