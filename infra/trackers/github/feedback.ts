import * as z from "zod";
import type { Remark, Verdict } from "../../../schemas/pull-request.ts";
import { repoPath } from "./api.ts";
import { commentsOn, inlineCommentsOn, type Topic } from "./comments.ts";
import { ifUnderstood } from "./rejection.ts";
import { type InlineComment, isBot, Text, Time, User } from "./shapes.ts";
import { inlineId, reviewersWhoPush, threadOf, threadsOn } from "./threads.ts";

const STANDS: Record<string, Verdict["state"]> = {
  APPROVED: "approved",
  CHANGES_REQUESTED: "changes",
  DISMISSED: "commented",
};

const Review = z.object({
  id: z.number(),
  user: User,
  body: Text,
  state: z.string(),
  html_url: z.string(),
  commit_id: Text,
  submitted_at: Time.nullish(),
});
type Review = z.infer<typeof Review>;
type Words = Pick<Review, "user" | "body" | "html_url">;

/** Reviews are read first, so that each one that is seen comes with all its comments. */
export async function feedbackOn(topic: Topic): Promise<{ remarks: Remark[]; verdicts: Verdict[] }> {
  const allReviews = await topic.api.list(Review, `GET ${repoPath(topic.repo)}/pulls/${topic.number}/reviews`);
  const drafts = new Set<unknown>(allReviews.filter(({ state }) => state === "PENDING").map(({ id }) => id));
  const allInline = (await inlineCommentsOn(topic)).filter((comment) => !drafts.has(comment.pull_request_review_id));
  const heeded = sieve(topic);
  const reviews = await heeded(allReviews.filter((review) => !drafts.has(review.id) && !isReply(review, allInline)));
  reviews.sort((one, other) => timeOf(one) - timeOf(other) || one.id - other.id);
  const inline = await heeded(allInline);
  const conversation = await heeded((await commentsOn(topic)).filter(({ user }) => !isBot(user)));
  const threads = (inline.length && (await ifUnderstood(threadsOn(topic)))) || [];
  const resolved = new Set(threads.filter(({ isResolved }) => isResolved).map(({ first }) => first));

  const timed: [number, Remark][] = [];
  for (const review of reviews.filter(asksSomething))
    timed.push([timeOf(review), toRemark(`review-${review.id}`, "review", review)]);
  for (const comment of inline) timed.push([comment.created_at, toInline(comment, resolved.has(threadOf(comment)))]);
  for (const comment of conversation)
    timed.push([comment.created_at, toRemark(String(comment.id), "conversation", comment)]);
  const remarks = timed.sort(([one], [other]) => one - other).map(([, remark]) => remark);
  return { remarks: remarks.filter(({ body }) => body.trim()), verdicts: verdictsOf(reviews) };
}

/** Keeps what a bot or someone with write access said, unless it was Waggle. */
function sieve(topic: Topic): <Said extends Words>(all: Said[]) => Promise<Said[]> {
  const { people, repo } = topic;
  let reviewers: Promise<string[]> | undefined;
  const mayWrite = async (user: NonNullable<User>) => {
    const known = await people.mayWrite(repo, user);
    if (known !== null) return known;
    reviewers ??= reviewersWhoPush(topic);
    return (await reviewers).includes(user.login);
  };
  return async (all) => {
    const heeded: typeof all = [];
    for (const said of all)
      if (said.user && !(await people.wrote(said)) && (isBot(said.user) || (await mayWrite(said.user))))
        heeded.push(said);
    return heeded;
  };
}

/** GitHub wraps each reply in a review of the current head, though nobody has reviewed that. */
function isReply(review: Review, inline: InlineComment[]): boolean {
  if (review.state !== "COMMENTED" || review.body) return false;
  const comments = inline.filter((comment) => comment.pull_request_review_id === review.id);
  return comments.length > 0 && comments.every((comment) => comment.in_reply_to_id);
}

function asksSomething({ state, user }: Review): boolean {
  return state === "CHANGES_REQUESTED" || (state === "COMMENTED" && !isBot(user));
}

function timeOf(review: Review): number {
  return review.submitted_at ?? 0;
}

function verdictsOf(reviews: Review[]): Verdict[] {
  const verdicts = new Map<string, Verdict>();
  for (const { user, state, commit_id: commit } of reviews) {
    const author = user?.login ?? "";
    const verdict: Verdict = {
      author,
      isBot: isBot(user),
      state: STANDS[state] ?? "commented",
      commit,
      lastCommit: commit,
    };
    const before = verdicts.get(author);
    const stillStands = before && before.state !== "commented" && !STANDS[state];
    verdicts.set(author, stillStands ? { ...before, lastCommit: commit } : verdict);
  }
  return [...verdicts.values()];
}

function toRemark(id: string, kind: Remark["kind"], { user, body, html_url }: Words): Remark {
  return { id, kind, author: user?.login ?? "", isBot: isBot(user), body, url: html_url };
}

function toInline(comment: InlineComment, isResolved: boolean): Remark {
  return {
    ...toRemark(inlineId(comment.id), "inline", comment),
    file: comment.path,
    line: comment.line ?? comment.original_line ?? undefined,
    commit: comment.original_commit_id,
    thread: threadOf(comment),
    isResolved,
  };
}
