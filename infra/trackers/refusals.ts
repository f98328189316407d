/** Why a label on an issue starts no run. */
export const REFUSALS = {
  unlabelled: (key: string, label: string): string => `${key} does not have the label ${label}.`,
  untrusted: (key: string, label: string, who = "someone unknown"): string =>
    `The label ${label} was put on ${key} by ${who}, who may not start a run. Someone who may has to take it off and put it on again.`,
  edited: (key: string, label: string): string =>
    `${key} was edited after it got the label ${label}. To run the new text, take the label off and put it on again.`,
};
