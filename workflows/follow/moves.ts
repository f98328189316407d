import type { Sight } from "../../schemas/following.ts";
import { listSome } from "../../schemas/text.ts";
import type { Run } from "../run.ts";
import { checkTheirs, retarget, takeIn, update, verifyAndPush } from "./branch.ts";
import {
  answerRemarks,
  closeCiFindings,
  enterFeedback,
  fixFindings,
  MOST_CI_FIXES,
  toFix,
  withCiClaims,
} from "./feedback.ts";
import { isDone, pullOf, rulesOf } from "./progress.ts";

/** Something to do, something to ask a person, or nothing but to wait. */
export type Move = (() => Promise<void> | void) | string | undefined;

/** The first work that an open pull request calls for. Work that is under way is finished before more is taken on. */
export function nextMove(run: Run, sight: Sight): Move {
  const { pushed, trouble, owed, ciFixes } = pullOf(run);
  const mayFixCi = sight.ci === "failed" && ciFixes < MOST_CI_FIXES;
  if (sight.base !== rulesOf(run).base) return () => retarget(run, sight.base);
  if (sight.head !== pushed) return () => takeIn(run, sight.head);
  if (trouble) return trouble.message;
  if (!isDone(run, "checks")) return () => checkTheirs(run);
  if (toFix(run).length) return () => fixFindings(run);
  if (run.state.head !== pushed) return () => verifyAndPush(run);
  if (owed.length) return () => answerRemarks(run);
  if (sight.isMergeable === false && !isDone(run, "update")) return () => update(run);
  if (sight.remarks.length || mayFixCi) return () => enterFeedback(run, sight, mayFixCi);
  if (sight.ci === "failed") return ciDoubt(run, sight);
  if (sight.ci === "passed" && (ciFixes || withCiClaims(run).length)) return () => closeCiFindings(run);
  return isDueForUpdate(run, sight) ? () => update(run) : undefined;
}

/** An update starts CI again and voids approvals, so it waits for the first, and spares the second where it may. */
function isDueForUpdate(run: Run, { isBehind, mustUpdate, isApproved, ci }: Sight): boolean {
  return (mustUpdate || (isBehind && !isApproved)) && ci !== "pending" && !isDone(run, "update");
}

function ciDoubt(run: Run, { failures }: Sight): string {
  const names = listSome(
    failures.map(({ name }) => name),
    5,
  );
  const rebutted = withCiClaims(run).findLast(({ claim }) => claim?.outcome === "rebutted")?.claim?.note;
  return `CI fails (${names}), ${rebutted === undefined ? `after ${MOST_CI_FIXES} fixes.` : `and the fixer found nothing to change: ${rebutted}`}`;
}
