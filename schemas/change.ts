/** One file's part of a diff. A side that is missing is null; so are both sides of a binary or very large file. */
export interface FileChange {
  status: "added" | "modified" | "deleted" | "renamed";
  path: string;
  /** The same as `path`, except after a rename. */
  oldPath: string;
  before: string | null;
  after: string | null;
  /** Lines of `after` that the diff adds, counted from 1. */
  addedLines: number[];
  /** The new content was too large to be read. */
  isTooLarge?: boolean;
}
