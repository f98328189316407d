export interface SaveOptions {
  /** Run set-up again, if a manifest has changed. */
  refresh: boolean;
  /** What has happened since the last save, which may spare git a look at every file. With nothing, it does look. */
  after?: "command" | Written;
}

/** A file that a tool has written whole, by the path that it was given. */
export interface Written {
  path: string;
  bytes: Buffer;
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
