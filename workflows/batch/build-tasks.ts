import { CancellationScope, condition, defineSignal, setHandler } from "@temporalio/workflow";
import { dueTasks, having, isOver, openRuns, reopened, SETBACKS } from "../../schemas/batch/progress.ts";
import type { TaskState } from "../../schemas/batch/state.ts";
import { setbackLines, tallyLine } from "../../schemas/batch/wording.ts";
import { REASON_CODES, RunFailure } from "../../schemas/failure.ts";
import { WAKE_SIGNAL } from "../../schemas/names.ts";
import type { Reason } from "../../schemas/run-state.ts";
import { failureOf, throwAny, together } from "../failure.ts";
import { isHistoryLong, startAfresh } from "../history.ts";
import type { Run } from "../run.ts";
import { checksOn } from "../stages/verify.ts";
import { lookAtTasks, startTask } from "./crew.ts";
import { join } from "./join.ts";
import { batchOf, taskAt, updateBatch } from "./tasks.ts";

/** A task's run wakes its batch. This is for the call that was lost. */
const LONGEST_WAIT = "30s";
/** The history cannot start afresh during a merge, whose fixer may wait for an answer for weeks. */
const LONGEST_WAIT_IN_A_LONG_HISTORY = "20m";

export interface Hooks {
  /** It may move the head, and may be called again for the same task. */
  afterMerge?(task: TaskState): Promise<void>;
}

/** What one execution knows beside the state. */
interface Shift extends Hooks {
  hasNews: boolean;
  merging?: Promise<void>;
  /** Why nothing further is begun. What is under way ends by itself. */
  halt: Reason | null;
}

/**
 * Gives each task a run once its dependencies are merged, and merges those that finish, one at a time. Returns when
 * every task has shipped or been given up. To keep the history short, it may enter its stage again from the top.
 */
export async function buildTasks(run: Run, hooks: Hooks = {}): Promise<void> {
  const shift: Shift = { ...hooks, hasNews: true, halt: null };
  setHandler(defineSignal(WAKE_SIGNAL), () => void Object.assign(shift, { hasNews: true }));
  const { attempt } = run.state;
  if (batchOf(run).attempt !== attempt)
    updateBatch(run, { ...(batchOf(run).attempt && reopened(batchOf(run))), attempt });
  const failure = await failureOf(work(run, shift));
  await CancellationScope.nonCancellable(async () => {
    await shift.merging;
    run.person.passOn(null);
    const open = failure?.code === "paused" ? [] : openRuns(batchOf(run));
    if (open.length) await failureOf(run.steps.cancelTasks(run.context, open));
  });
  throwAny([failure]);
}

/** Checks the head as a whole, and fails the run if a task did not ship. */
export async function concludeBatch(run: Run): Promise<void> {
  const { head, base } = run.state;
  if (head !== base) run.update(await checksOn(run, head));
  const batch = batchOf(run);
  const [first] = having(batch, "failed", "left-out");
  if (having(batch, ...SETBACKS).length === 0) return;
  const code = REASON_CODES.find((each) => taskAt(run, first ?? 0).why?.startsWith(`${each}: `));
  const isOfTheTask = code && !["cancelled", "paused", "lost"].includes(code);
  throw new RunFailure(isOfTheTask ? code : "checks", [`Of ${tallyLine(batch)}.`, ...setbackLines(batch)].join("\n"));
}

async function work(run: Run, shift: Shift): Promise<void> {
  for (;;) {
    if (isHistoryLong() && !shift.merging) await startAfresh(run);
    shift.hasNews = false;
    const { isPausing } = run.state;
    const { moving, standstill = null } = await lookAtTasks(run);
    const isStopping = isPausing || Boolean(shift.halt);
    if (!isStopping && !shift.merging) mergeNext(run, shift);
    const due = isStopping || standstill || batchOf(run).unheralded !== undefined ? [] : dueTasks(batchOf(run));
    const willWake = await together(due.map((index) => startTask(run, index)));
    if (moving + due.length === 0 && !shift.merging && !shift.hasNews)
      return throwAny([shift.halt, standstill, pauseOf(run)]);
    const wait = shift.merging && isHistoryLong() ? LONGEST_WAIT_IN_A_LONG_HISTORY : LONGEST_WAIT;
    if (willWake.every(Boolean)) await condition(() => shift.hasNews || run.state.isPausing !== isPausing, wait);
  }
}

/** It goes on at the side, so that questions are passed on while the checks run. */
function mergeNext(run: Run, shift: Shift): void {
  const { candidate, unheralded } = batchOf(run);
  const next = candidate?.task ?? having(batchOf(run), "finished")[0];
  if (next === undefined && unheralded === undefined) return;
  const merge = async (): Promise<void> => {
    if (next !== undefined && unheralded === undefined) await join(run, next);
    const merged = batchOf(run).unheralded;
    if (merged !== undefined) await shift.afterMerge?.(taskAt(run, merged));
    updateBatch(run, { unheralded: undefined });
  };
  shift.merging = failureOf(merge()).then(
    (halt) => void Object.assign(shift, { halt, merging: undefined, hasNews: true }),
  );
}

/** Tasks are left over only if the batch is paused, or a person has paused the runs that the rest wait for. */
function pauseOf(run: Run): Reason | null {
  return isOver(batchOf(run)) ? null : { code: "paused", message: "The run is paused." };
}
