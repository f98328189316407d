import { condition, defineSignal, patched, setHandler } from "@temporalio/workflow";
import { toMs } from "../../schemas/duration.ts";
import { RunFailure } from "../../schemas/failure.ts";
import type { Sight } from "../../schemas/following.ts";
import { DEFAULT_FOLLOWING, isReady } from "../../schemas/following-rules.ts";
import { WAKE_SIGNAL } from "../../schemas/names.ts";
import type { Question } from "../../schemas/question.ts";
import type { Reason } from "../../schemas/run-state.ts";
import { reasonOf, throwAny } from "../failure.ts";
import { choresOf } from "../follow/chores.ts";
import { awaitDeployment } from "../follow/deployment.ts";
import { heed, setDoubt } from "../follow/doubts.ts";
import { land, noteMerge, takeBackReady } from "../follow/landing.ts";
import { nextMove } from "../follow/moves.ts";
import { markUndone, pullEvent, pullOf, rulesOf, updatePull } from "../follow/progress.ts";
import { isHistoryLong, startAfresh } from "../history.ts";
import type { Run } from "../run.ts";

const SHORTEST_WAIT_MS = 1000;

const ENDINGS: Reason["code"][] = ["cancelled", "paused", "rejected", "deployment"];
/** Trying again would only spend more. Any other failure is tried again at the next look. */
const TROUBLES: Reason["code"][] = ["checks", "stuck", "budget", "no-change", "review", "policy"];

/** What one execution knows of its looks so far. */
interface Watch {
  /** What it last saw, and since when that has been so. */
  seen?: string;
  since: number;
  errors: Set<string>;
  question: Question | null;
  /** A webhook has told of a change since the last look began. */
  isWoken?: boolean;
}

/** Looks at the pull request and does what it calls for, until it is closed, or is merged and deployed. */
export async function follow(run: Run): Promise<void> {
  const watch: Watch = { since: pullOf(run).pushedAt, errors: new Set(), question: run.state.question };
  // Asked only at a signal, so that a run which began under an older worker can be woken too.
  setHandler(defineSignal(WAKE_SIGNAL), () => {
    watch.isWoken = patched("wake-to-look");
  });
  for (;;) {
    watch.isWoken = false;
    const outcome = await turn(run, watch).catch((error) => handleFailure(run, watch, reasonOf(error)));
    if (outcome === "over") return;
    if (outcome === "idle") await rest(run, watch);
    if (isHistoryLong()) await startAfresh(run, () => takeAnswer(run, watch));
  }
}

type Outcome = "acted" | "idle" | "over";

async function turn(run: Run, watch: Watch): Promise<Outcome> {
  run.assertGoing();
  if (pullOf(run).merged) return (await awaitDeployment(run)) ? "over" : "idle";
  const sight = await run.steps.lookAtPull(run.context, pullOf(run));
  note(run, watch, sight);
  takeAnswer(run, watch);
  const move = sight.state === "open" ? nextMove(run, sight) : () => end(run, sight);
  watch.question = setDoubt(run, typeof move === "string" ? move : undefined);
  if (typeof move === "string") return "idle";
  if (!move) return tend(run, watch, sight);
  await move();
  watch.since = Date.now();
  return "acted";
}

/** With no work left to do on it. */
async function tend(run: Run, watch: Watch, sight: Sight): Promise<Outcome> {
  for (const chore of choresOf(run, sight)) await chore().catch((error) => handleFailure(run, watch, reasonOf(error)));
  if (isReady(sight)) await land(run);
  return "idle";
}

async function end(run: Run, sight: Sight): Promise<void> {
  if (sight.state === "merged") return noteMerge(run, sight);
  updatePull(run, { state: "closed" }, pullEvent(run, "closed", "The pull request was closed."));
  throw new RunFailure("cancelled", "The pull request was closed without being merged.");
}

function note(run: Run, watch: Watch, sight: Sight): void {
  const seen = JSON.stringify(sight);
  if (watch.seen === seen) return;
  if (watch.seen) watch.since = Date.now();
  watch.seen = seen;
  // An update that found nothing to merge says nothing of a base that has moved since.
  markUndone(run, "update");
  if (sight.state !== "open") return;
  if (pullOf(run).state === "closed") updatePull(run, { state: "open" });
  takeBackReady(run, sight);
}

function takeAnswer(run: Run, watch: Watch): void {
  const answer = watch.question && run.person.answerTo(watch.question);
  if (!answer) return;
  Object.assign(watch, { question: null, since: Date.now() });
  heed(run, answer);
}

/** An error never ends the following. What NATS has lost is fetched again from the branch. */
function handleFailure(run: Run, watch: Watch, failure: Reason): Outcome {
  if (ENDINGS.includes(failure.code)) throwAny([failure]);
  const isLostForGood = failure.code === "lost" && watch.errors.has(failure.message);
  if (failure.code === "lost" && !isLostForGood) updatePull(run, { pushed: "" });
  if (TROUBLES.includes(failure.code) || isLostForGood) {
    updatePull(run, { trouble: failure });
    return "acted";
  }
  if (!watch.errors.has(failure.message)) run.notice(`${failure.message} It is tried again.`);
  watch.errors.add(failure.message);
  return "idle";
}

/** The longer nothing has happened, the longer the wait. */
async function rest(run: Run, watch: Watch): Promise<void> {
  const longest = toMs(rulesOf(run).follow.interval ?? DEFAULT_FOLLOWING.interval);
  const waitMs = Math.min(longest, Math.max(SHORTEST_WAIT_MS, Math.round((Date.now() - watch.since) / 5)));
  const isAnswered = (): boolean => Boolean(watch.question && !run.state.question);
  await condition(() => run.state.isPausing || watch.isWoken || isAnswered(), waitMs);
  takeAnswer(run, watch);
}
