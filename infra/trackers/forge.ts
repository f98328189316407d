import type { CiResult, Deployment, Pull, Remark, Verdict } from "../../schemas/pull-request.ts";

export interface Hosted {
  /** As the forge spells it. */
  repo: string;
  defaultBranch: string;
  cloneUrl: string;
  mayPush: boolean;
  /** What it is a fork of. */
  parent: string | null;
}

export interface PullDraft {
  head: { repo: string; branch: string };
  base: string;
  title: string;
  body: string;
}

export interface ReviewDraft {
  commit: string;
  body: string;
  /** `position` counts the lines below the first hunk's header in the diff of that file. */
  comments: { body: string; place?: { path: string; position: number } }[];
}

/** What Waggle needs of the host of pull requests, on the same terms as a `Tracker`. Repositories are `owner/name`. */
export interface Forge {
  repository(repo: string): Promise<Hosted>;
  /** The names of an owner's repositories that take issues, and that match the glob. */
  repositories(owner: string, filter?: string): Promise<string[]>;
  /** Adopts the pull request that the branch has already, if it has one. */
  openPull(repo: string, draft: PullDraft): Promise<Pull>;
  pull(repo: string, number: number): Promise<Pull>;
  describePull(repo: string, number: number, body: string): Promise<void>;
  /** Whether the base branch has commits that this one lacks. Null if the forge cannot tell. */
  isBehind(repo: string, base: string, commit: string): Promise<boolean | null>;
  ci(repo: string, commit: string): Promise<CiResult[]>;
  /** The end of a job's log or, where there is none, whatever the result says of itself. */
  logOf(repo: string, commit: string, result: CiResult): Promise<string>;
  /**
   * Oldest first. Left out are Waggle's own words, empty ones, the words of an approval, and of a bot's all but its
   * inline comments and its requests for changes.
   */
  feedback(repo: string, number: number): Promise<{ remarks: Remark[]; verdicts: Verdict[] }>;
  /** Answers in the remark's thread, or else in the conversation. Returns the answer's id, as a remark would have it. */
  reply(repo: string, number: number, to: Pick<Remark, "thread">, marker: string, text: string): Promise<string>;
  /** Posts one review for a marker, and returns its address. A comment that cannot be placed goes into its body. */
  review(repo: string, number: number, marker: string, draft: ReviewDraft): Promise<string>;
  /** Returns whether the forge took the request. */
  requestReview(repo: string, number: number, login: string): Promise<boolean>;
  /** Resolves the threads in which only bots spoke, besides the answers that are `ours`. Returns how many. */
  resolveBotThreads(repo: string, number: number, ours: string[]): Promise<number>;
  /** Squashes, if the head is still `commit`. A pull request that is merged already counts as merged. */
  merge(repo: string, number: number, commit: string): Promise<"merged" | "moved" | { refusal: string }>;
  /** The latest deployment of a commit to an environment. */
  deployment(repo: string, commit: string, environment: string): Promise<Deployment>;
  /** The open security alerts, by the file that each is about. None if the token may not read them. */
  alerts(repo: string): Promise<{ path: string; title: string }[]>;
}
