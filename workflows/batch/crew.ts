import { CancellationScope } from "@temporalio/workflow";
import { foundationOf, having, MOST_MISHAPS } from "../../schemas/batch/progress.ts";
import type { Question } from "../../schemas/question.ts";
import type { Reason } from "../../schemas/run-state.ts";
import { isHalt, setbackOf } from "../failure.ts";
import type { Run } from "../run.ts";
import { batchOf, latestRunOf, setBack, taskAt, updateBatch, updateTasks } from "./tasks.ts";

const MISHAPS: Reason["code"][] = ["model", "setup", "disk", "delivery", "internal"];

/** What a look at the running tasks has found, beside those that have ended. */
export interface Outlook {
  /** How many will move without a resume. */
  moving: number;
  /** Why a further task would only fail too. */
  standstill?: Reason;
}

/**
 * Gives a task a run, or has the one that it has go on. That is always noted, so that a cancel finds it. Returns
 * whether the run is new, and so is sure to wake the batch.
 */
export async function startTask(run: Run, index: number): Promise<boolean> {
  const { runs, isRetry } = taskAt(run, index);
  const [last] = isRetry ? [] : runs.slice(-1);
  const start = async (): Promise<void> => {
    const id = (last && (await run.steps.resumeTask(run.context, last))) ?? (await startRun(run, index));
    run.update({ children: [...new Set([...(run.state.children ?? []), id])] });
    updateTasks(run, [index], {
      status: "running",
      runs: [...new Set([...runs, id])],
      why: undefined,
      isRetry: undefined,
    });
  };
  const failure = await CancellationScope.nonCancellable(() => setbackOf(start()));
  if (failure) setBack(run, index, "failed", failure.message, false);
  return !last && !failure;
}

/** Notes which running tasks have ended, and passes on the first question of any other. */
export async function lookAtTasks(run: Run): Promise<Outlook> {
  const running = having(batchOf(run), "running");
  const children = running.map((index) => latestRunOf(run, index));
  const standings = running.length ? await run.steps.lookAtTasks(run.context, children, run.state.isPausing) : [];
  const outlook: Outlook = { moving: standings.filter(({ is }) => is === "working" || is === "asking").length };
  const questions: Question[] = [];
  for (const [place, standing] of standings.entries()) {
    const [index, child] = [running[place] as number, children[place] as string];
    if (standing.is === "finished") noteFinish(run, index);
    if (standing.is === "asking") questions.push(asOwn(taskAt(run, index).id, child, standing.question));
    if (standing.is === "failed") outlook.standstill = noteFailure(run, index, standing.reason) ?? outlook.standstill;
  }
  const shown = questions.find(({ id }) => id === run.state.question?.id) ?? questions[0];
  run.person.passOn(run.state.isPausing ? null : (shown ?? null));
  return outlook;
}

function noteFinish(run: Run, index: number): void {
  updateTasks(run, [index], { status: "finished" });
  updateBatch(run, { mishaps: 0 });
}

/** Returns the reason to stop for, if the task is not to blame. It then stays as it is, for a resume to go on with. */
function noteFailure(run: Run, index: number, reason: Reason): Reason | undefined {
  const { code, message } = reason;
  const own = { code, message: message.replaceAll(latestRunOf(run, index), run.state.id) };
  if (code === "budget") return own;
  const isMishap = MISHAPS.includes(code);
  const mishaps = isMishap ? Math.min(batchOf(run).mishaps + 1, MOST_MISHAPS) : 0;
  if (mishaps !== batchOf(run).mishaps) updateBatch(run, { mishaps });
  if (mishaps === MOST_MISHAPS)
    return { code, message: `${mishaps} tasks in a row have failed like this: ${own.message}` };
  setBack(run, index, "failed", `${code}: ${message}`, !isMishap && !isHalt(reason));
  return undefined;
}

async function startRun(run: Run, index: number): Promise<string> {
  const { list, pipeline, pr, retries } = batchOf(run);
  const { after, runs: earlier, why: setback } = taskAt(run, index);
  const { pool, priority } = run.state;
  const past = {
    needs: after.map((each) => latestRunOf(run, each)),
    earlier,
    setback,
    approach: retries[earlier.length - 1],
  };
  return run.steps.startTask(run.context, {
    list,
    index,
    pipeline,
    pr,
    pool,
    priority,
    base: await baseFor(run, index),
    ...past,
  });
}

/** A pull request holds only its task and what that needs. Any other task starts from all that is merged. */
async function baseFor(run: Run, index: number): Promise<string> {
  const batch = batchOf(run);
  if (!batch.pr) return run.state.head;
  const needed = foundationOf(batch, index).map((each) => latestRunOf(run, each));
  const { base } = run.state;
  return needed.length ? ((await run.steps.combineTasks(run.context, base, needed)) ?? run.state.head) : base;
}

function asOwn(task: string, run: string, question: Question): Question {
  const { id, text } = question;
  return { ...question, id: `${run}/${id}`, text: `Task ${task} (${run}) asks:\n${text}`, of: { run, question: id } };
}
