import { ANALYSIS_WORDING } from "./analysis/wording.ts";
import { BUILD_WORDING } from "./build-wording.ts";
import { CACHE_WORDING } from "./cache-wording.ts";
import { isUntested, isVerified } from "./check-rules.ts";
import { CREATE_WORDING } from "./create/wording.ts";
import { isErrand } from "./pipeline-rules.ts";
import { PLAN_WORDING } from "./plan/wording.ts";
import type { Question } from "./question.ts";
import { RELEASE_WORDING } from "./release-wording.ts";
import { REVIEW_WORDING } from "./review/wording.ts";
import type { RunState } from "./run-state.ts";
import { SPEC_WORDING } from "./spec/wording.ts";
import { oneLine, plural } from "./text.ts";
import type { Work } from "./work.ts";

/** What an errand says of itself, in the summary and the report. */
export interface ErrandWording {
  /** The verdict of one that is done, unless that is what its checks say. */
  done?(state: RunState): string;
  /** Lines of plain text, by label. */
  rows(state: RunState): Record<string, string[]>;
  /** The commands to type once it has ended, if they are not the usual ones. */
  next?(state: RunState): string[] | undefined;
}

export function errandWording({ pipeline }: RunState): ErrandWording | undefined {
  const wordings: Record<string, ErrandWording> = {
    ...BUILD_WORDING,
    ...CACHE_WORDING,
    ...RELEASE_WORDING,
    ...ANALYSIS_WORDING,
    ...REVIEW_WORDING,
    ...PLAN_WORDING,
    ...SPEC_WORDING,
    ...CREATE_WORDING,
  };
  return isErrand(pipeline) ? wordings[pipeline] : undefined;
}

/** How a run stands, in the words that the terminal and the report share. */
export function verdictLine(state: RunState): string {
  const { status, reason, checks, head, pipeline, pullRequest, gaps } = state;
  const errand = errandWording(state);
  if (status === "done" && errand?.done) return errand.done(state);
  if (status === "running" && pullRequest?.state === "open") return "The pull request is open, and is being followed.";
  if (status === "done" && pipeline === "patrol")
    return gaps?.length ? `Done, with ${plural(gaps.length, "gap")}: not everything was surveyed.` : "Done.";
  if (status === "failed") return `Failed (${reason?.code}).`;
  if (status !== "done")
    return { running: "Running.", waiting: "Waiting for you.", paused: "Paused.", cancelled: "Cancelled." }[status];
  if (pullRequest && checks.length === 0) return "Merged, but NOT VERIFIED: that commit was not checked here.";
  if (isVerified(checks, head))
    return isUntested(checks) ? "Done. The checks passed, but they ran NO TESTS." : "Done and verified.";
  if (checks.some((check) => check.status === "tolerated"))
    return "Done, but NOT VERIFIED: failures that the base has too were tolerated.";
  const hasCommands = checks.some(({ builtIn }) => !builtIn);
  return `Done, but NOT VERIFIED: ${hasCommands ? "none of the repository's checks passed" : "no checks were found to run"}.`;
}

export function noWorkerLine(pool: string): string {
  return `The pool "${pool}" has no worker, so the run waits. Start one: waggle worker --pool ${pool}`;
}

export function changeLines({ files, fileCount }: Work, most = files.length): string[] {
  const lines = files.slice(0, most).map(({ path, added, removed }) => `${oneLine(path, 200)} +${added} -${removed}`);
  return fileCount > lines.length ? [...lines, `and ${plural(fileCount - lines.length, "more file")}`] : lines;
}

/** The commands to type next. */
export function nextSteps(state: RunState): string[] {
  const { id, status, reason, question, delivered, checks, pullRequest, settings } = state;
  if (status === "running") return [`waggle wait ${id}`];
  if (question) return repliesTo(question, id);
  if (status === "paused") return [`waggle resume ${id}`];
  const own = errandWording(state)?.next?.(state);
  if (own) return own;
  // The branch of a batch whose tasks have pull requests only shows that they fit together.
  const hasWorkToMerge = delivered && !state.batch?.pr;
  const isOver = pullRequest ? pullRequest.state === "merged" : status === "done" && !hasWorkToMerge;
  if (isOver) return [`waggle report ${id}`];
  const fetch = delivered?.needsFetch ? [`waggle fetch ${id}`] : [];
  if (status === "done") return [`waggle diff ${id}`, ...fetch, `git merge ${delivered?.branch}`];
  if (reason?.code === "delivery") return [settings.pr ? `waggle resume ${id}` : `waggle fetch ${id}`];
  const couldTolerate = reason?.code === "checks" && checks.some(({ asOnBase, required }) => asOnBase && required);
  const flag = couldTolerate ? " --tolerate-base" : "";
  return [`waggle report ${id}`, reason?.message.match(/waggle resume .*$/)?.[0] ?? `waggle resume ${id}${flag}`];
}

function repliesTo({ kind, options, isAboutChange, of }: Question, id: string): string[] {
  const answer = `waggle answer ${id} ${kind === "choice" ? "NUMBER" : '"TEXT"'}`;
  if (kind === "clarification") return [answer];
  if (kind === "choice") return [`waggle approve ${id}`, answer];
  const replies = options.map((reply) => (reply === "answer" ? answer : `waggle ${reply} ${id}`));
  return isAboutChange ? [`waggle diff ${of?.run ?? id}`, ...replies] : replies;
}
