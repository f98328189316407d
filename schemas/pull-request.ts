/** What a forge says of a pull request. Repositories are `owner/name`. */
export interface Pull {
  number: number;
  url: string;
  title: string;
  body: string;
  state: "open" | "merged" | "closed";
  isDraft: boolean;
  /** `repo` is null if the fork is gone. */
  head: { repo: string | null; branch: string; commit: string };
  base: { branch: string };
  mergeCommit: string | null;
  /** Null while that is being worked out. */
  isMergeable: boolean | null;
  /** The base's rules want it brought up to date before a merge. */
  mustUpdate: boolean;
  maintainersMayPush: boolean;
}

/** A check run or a commit status: the latest of its name. */
export interface CiResult {
  /** Differs for each time that it is run. */
  id: string;
  name: string;
  status: "pending" | "passed" | "failed" | "skipped";
  url: string | null;
}

/** Words on a pull request, from a bot or from someone with write access. */
export interface Remark {
  /** Unique in the pull request, whatever the kind. */
  id: string;
  kind: "inline" | "review" | "conversation";
  author: string;
  isBot: boolean;
  body: string;
  url: string;
  /** For an inline one: its place, the commit that it was made on, and the first comment of its thread. */
  file?: string;
  line?: number;
  commit?: string;
  thread?: number;
  /** Its thread has been resolved. */
  isResolved?: boolean;
}

/** Where a bot, or someone with write access, stands. A later comment does not undo an approval or a request. */
export interface Verdict {
  author: string;
  isBot: boolean;
  state: "approved" | "changes" | "commented";
  /** The commit that `state` is about, and the last one that they have reviewed at all. */
  commit: string;
  lastCommit: string;
}

export interface Deployment {
  status: "none" | "pending" | "succeeded" | "failed";
  url: string | null;
  detail: string;
}
