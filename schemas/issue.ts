import * as z from "zod";

export const TrackerName = z.enum(["github", "jira", "linear"]);
export type TrackerName = z.infer<typeof TrackerName>;

/** `key` is `owner/repo#42` or `PROJ-42`. `site` is the address of the API that knows it. */
export const IssueRef = z.object({ tracker: TrackerName, site: z.string(), key: z.string(), url: z.string() });
export type IssueRef = z.infer<typeof IssueRef>;

/** Its texts are Markdown, and are data whoever wrote them. */
export interface Issue extends IssueRef {
  title: string;
  body: string;
  /** With a priority and a type that the tracker keeps in fields of their own, as `urgent`, `high`, `normal`, `low`, `bug`. */
  labels: string[];
  isOpen: boolean;
  createdAt: string;
  updatedAt: string;
  /** How many open issues it waits for, and how many wait for it, by the tracker's own links. */
  blockedBy: number;
  blocks: number;
}

/** An issue with the comments of those whom the tracker trusts, oldest first, and without Waggle's own. */
export interface IssueText extends Issue {
  comments: { author: string; body: string }[];
}

/** What came of the latest time that a label was put on an issue. `id` names that time. */
export type Mandate = { id: string } & ({ text: IssueText } | { refusal: string });

export interface IssueDraft {
  title: string;
  body: string;
  labels: string[];
}

export const IssueStates = z.strictObject({
  inProgress: z.string().max(100).describe("While a run works on the issue."),
  inReview: z.string().max(100).describe("While its pull request is open, or its branch waits to be merged."),
  done: z.string().max(100).describe("Once the pull request is merged. On GitHub the issue is closed in any case."),
  back: z.string().max(100).describe("When the run has failed or was cancelled."),
});
export type IssueStates = z.infer<typeof IssueStates>;
export type IssueState = keyof IssueStates;

/** What a daemon watches: a GitHub repository or organisation, or a Jira or Linear query. */
export const Scope = z.object({
  tracker: TrackerName,
  repository: z.string().optional(),
  organisation: z.string().optional(),
  /** A glob for the names of the organisation's repositories. */
  filter: z.string().optional(),
  /** JQL, or for Linear a team's key or an `IssueFilter` as JSON. */
  query: z.string().optional(),
});
export type Scope = z.infer<typeof Scope>;

/** The parts of a GitHub issue's key. */
export function splitKey(key: string): { repo: string; number: number } {
  const [repo = "", number] = key.split("#");
  return { repo, number: Number(number) };
}
