import * as z from "zod";
import type { CiResult, Pull, Remark } from "./pull-request.ts";
import { FollowConfig } from "./tracker-config.ts";

/** Where a run's pull request goes: from a branch of `headRepo`, which is at `pushUrl`, into `base` of `repo`. */
export const Destination = z.object({
  site: z.string(),
  repo: z.string(),
  base: z.string(),
  headRepo: z.string(),
  pushUrl: z.string(),
  fetchUrl: z.string(),
});
export type Destination = z.infer<typeof Destination>;

export const PullSettings = Destination.extend({ merge: z.enum(["manual", "auto"]), follow: FollowConfig });
export type PullSettings = z.infer<typeof PullSettings>;

const Names = z.array(z.string()).default([]);

/** How far the following of a pull request has come. */
export const Followed = z.object({
  number: z.number(),
  url: z.string(),
  state: z.enum(["open", "merged", "closed"]).default("open"),
  branch: z.string(),
  /** The run has opened it, and so keeps its description. */
  isOurs: z.boolean(),
  /** The commit that the branch is known to have, with its base, and since when. Empty until it has been fetched. */
  pushed: z.string().default(""),
  pushedBase: z.string().default(""),
  pushedAt: z.number().default(0),
  /** The change as it was when the run opened it. */
  opened: z.object({ base: z.string(), head: z.string() }).optional(),
  /** A stand-in for GitHub sees no pushes, and has a `name` of its own for the `commit` that it was opened with. */
  alias: z.object({ name: z.string(), commit: z.string() }).optional(),
  /** What is done once for each head, and has been for this one. */
  done: z.array(z.enum(["checks", "description", "bots", "threads", "update", "no-ci", "ready"])).default([]),
  /** The ids of the remarks and CI failures that have been entered, and of the run's own answers. */
  seen: Names,
  ours: Names,
  /** The remarks that wait for an answer. */
  owed: z
    .array(z.object({ finding: z.string(), remark: z.string(), url: z.string(), thread: z.number().optional() }))
    .default([]),
  /** Numbers the fixers. */
  round: z.number().default(1),
  ciFixes: z.number().default(0),
  botRounds: z.number().default(0),
  /** What the run could not get past by itself. */
  trouble: z.object({ code: z.string(), message: z.string() }).nullable().default(null),
  merged: z.object({ commit: z.string(), at: z.number() }).optional(),
});
export type Followed = z.infer<typeof Followed>;

/** What one look at a pull request finds. All but `state`, `head` and `base` is about the commit that was last pushed. */
export interface Sight extends Pick<Pull, "state" | "mergeCommit" | "isDraft" | "isMergeable" | "mustUpdate"> {
  head: string;
  /** The branch that it is to go into, which a person may change. */
  base: string;
  isBehind: boolean;
  ci: "none" | "pending" | "passed" | "failed";
  failures: CiResult[];
  /** Those that have not been entered. */
  remarks: Pick<Remark, "id" | "isBot">[];
  isApproved: boolean;
  /** The people who have asked for changes, and not approved since. */
  objectors: string[];
  /** The review bots that are yet to review this commit, and whether all have done so and found nothing. */
  bots: string[];
  isCleanByBots: boolean;
}
