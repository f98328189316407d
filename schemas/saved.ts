export interface SaveOptions {
  /** Run set-up again, if a manifest has changed. */
  refresh: boolean;
}

/** What became of an agent's files when they were saved. */
export interface Saved {
  /** Their commit, if they changed, and the paths that did. */
  snapshot?: string;
  changed?: string[];
  /** They could not be saved. */
  isUnsaved?: boolean;
  /** For the model. */
  notice?: string;
}
