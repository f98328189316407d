import { isVerified } from "../check-rules.ts";
import type { Finding } from "../finding.ts";
import { findingLine, isBlocking, SEVERITIES } from "../finding-rules.ts";
import type { RunState } from "../run-state.ts";
import { listSome, oneLine } from "../text.ts";
import type { AssessmentView } from "../views/errands.ts";
import type { ErrandWording } from "../wording.ts";
import { isLeft, ranked, verdictOn } from "./rules.ts";
import type { Assessment } from "./state.ts";

const MOST_IDS = 30;

export const REVIEW_WORDING: Record<string, ErrandWording> = { review: { done, rows, next } };

export function reviewView(state: RunState): AssessmentView | undefined {
  if (!state.review) return undefined;
  const { verdict = null, commit, since, pull, posted = null } = state.review;
  const pullRequest = pull ? { number: pull.number, url: pull.url, posted } : null;
  return { verdict, commit, since: since?.commit ?? null, fixed: afterFixes(state), pullRequest };
}

/** Such as "1 critical, 2 low", or "no findings". */
export function tally(findings: Finding[]): string {
  const counts = SEVERITIES.toReversed().flatMap((severity) => {
    const count = findings.filter((finding) => finding.severity === severity).length;
    return count ? `${count} ${severity}` : [];
  });
  return counts.join(", ") || "no findings";
}

export function rankedLine(finding: Finding): string {
  return findingLine(finding) + (finding.effort ? `, ${finding.effort} effort` : "");
}

/** A run that has stopped for any other reason may have a head that does not pass, whatever the reviewers say. */
function afterFixes({ review, reviews, status, reason, head, findings }: RunState): AssessmentView["fixed"] {
  const isRead = Object.values(reviews).some(({ commit }) => commit === head);
  const isJudged = isRead && (status === "done" || reason?.code === "review");
  const hasTried = head !== review?.commit || findings.some((finding) => !isLeft(finding));
  return review?.fix && review.verdict && isJudged && hasTried ? { commit: head, verdict: verdictOn(findings) } : null;
}

function done(state: RunState): string {
  const { findings, delivered, checks, head } = state;
  const [fixed, left] = [afterFixes(state), tally(findings.filter(isLeft))];
  return [
    fixed ? `Verdict after the fixes: ${fixed.verdict} (${left} left).` : `Verdict: ${verdictOn(findings)} (${left}).`,
    ...(delivered && !fixed ? ["The last commits are NOT REVIEWED."] : []),
    ...(delivered && !isVerified(checks, head) ? ["The fixes are NOT VERIFIED."] : []),
  ].join(" ");
}

function rows(state: RunState): Record<string, string[]> {
  const { review, findings } = state;
  if (!review) return {};
  const fixed = afterFixes(state);
  const on = (commit: string, verdict: string): string => `${verdict}, on ${commit.slice(0, 7)}`;
  const idsOf = (some: Finding[]): string[] => {
    const ids = ranked(some).map(({ id }) => id);
    return review.fix && review.verdict && ids.length ? [listSome(ids, MOST_IDS)] : [];
  };
  return {
    [review.since ? "Reviewed" : "Audited"]: [subjectOf(review)],
    Verdict: [
      review.verdict ? on(review.commit, review.verdict) : "none, as not every reviewer has finished",
      ...(fixed ? [`${on(fixed.commit, fixed.verdict)}, after the fixes`] : []),
    ],
    Fixed: idsOf(findings.filter(({ status }) => status === "fixed")),
    Left: idsOf(findings.filter(isLeft)),
    Posted: review.posted ? [oneLine(review.posted, 300)] : [],
  };
}

function subjectOf({ name, commit, since }: Assessment): string {
  const at = (called: string, id: string): string => `${oneLine(called, 200)} at ${id.slice(0, 7)}`;
  return since ? `${at(name, commit)}, since it left ${at(since.name, since.commit)}` : at(name, commit);
}

/** To resume a review that only reads would give the same verdict. */
function next({ id, review, status, reason, findings }: RunState): string[] | undefined {
  if (!review || (status !== "done" && reason?.code !== "review")) return undefined;
  const isDeclined = findings.filter(isBlocking).every((finding) => review.declined.includes(finding.id));
  if (review.fix) return status === "done" || review.since || !isDeclined ? undefined : [`waggle report ${id}`];
  const { pull, since, commit } = review;
  const short = (each: string): string => each.slice(0, 12);
  const what = pull ? `--pr ${pull.number}` : `${short(commit)} ${since ? `--base ${short(since.commit)}` : "--all"}`;
  const isFixable = findings.some((finding) => finding.status === "open");
  return [`waggle report ${id}`, ...(isFixable ? [`waggle review ${what} --fix`] : [])];
}
