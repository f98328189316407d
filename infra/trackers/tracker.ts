import type { Issue, IssueDraft, IssueState, IssueStates, IssueText, Mandate, Scope } from "../../schemas/issue.ts";

/**
 * What Waggle needs of an issue tracker. Every failure is a `TrackerError`. Texts are given as Markdown that is safe to
 * post, and are shortened if the tracker would refuse them. Whatever writes can be repeated, also after an answer that
 * was lost: a `marker` (letters, digits and `._/-`) is left in what is written, by which it is found again.
 */
export interface Tracker {
  issue(key: string): Promise<IssueText>;
  /** Every open issue with the label. It costs a request for each page, and none for each issue. */
  labelled(scope: Scope, label: string): Promise<Issue[]>;
  /** The text as it stood when the label was last put on, unless whoever did that may not start a run. */
  mandate(key: string, label: string): Promise<Mandate>;
  /** Makes an issue in a repository, project or team, unless one has the marker, be it open or closed. */
  create(project: string, marker: string, draft: IssueDraft): Promise<Issue & { isNew: boolean }>;
  /** Adds a comment, or changes our own that has the marker. Returns its id. */
  comment(key: string, marker: string, text: string): Promise<string>;
  /** `names` are labels or states, in the place of the tracker's usual ones. An empty one stands for none. */
  move(key: string, state: IssueState, names?: Partial<IssueStates>): Promise<void>;
}
