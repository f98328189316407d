import { dependantsOf, having } from "../../schemas/batch/progress.ts";
import type { Batch, TaskState } from "../../schemas/batch/state.ts";
import { taskLine } from "../../schemas/batch/wording.ts";
import type { EventBody } from "../../schemas/event.ts";
import { RunFailure } from "../../schemas/failure.ts";
import { oneLine } from "../../schemas/text.ts";
import type { Run } from "../run.ts";

/** These keep a batch's state within what NATS stores under one key. The report asks each task's run for the rest. */
const WHY_CHARS = 200;
const MOST_EXPLAINED = 200;

export function batchOf({ state }: Run): Batch {
  if (!state.batch) throw new RunFailure("internal", "The run has no tasks.");
  return state.batch;
}

export function taskAt(run: Run, index: number): TaskState {
  return batchOf(run).tasks[index] as TaskState;
}

export function latestRunOf(run: Run, index: number): string {
  return taskAt(run, index).runs.at(-1) as string;
}

export function updateBatch(run: Run, change: Partial<Batch>, ...events: EventBody[]): void {
  run.update({ batch: { ...batchOf(run), ...change } }, ...events);
}

export function updateTasks(run: Run, positions: number[], change: Partial<TaskState>): void {
  const changed = new Set(positions);
  const tasks = batchOf(run).tasks.map((task, index) => (changed.has(index) ? { ...task, ...change } : task));
  const eventOf = (task: TaskState): EventBody => {
    const { id, status, runs } = task;
    return { type: "task", id, status, child: runs.at(-1), text: taskLine({ ...batchOf(run), tasks }, task) };
  };
  const isNews = ({ status }: TaskState, index: number): boolean => changed.has(index) && status !== "pending";
  updateBatch(run, { tasks }, ...tasks.filter(isNews).slice(0, MOST_EXPLAINED).map(eventOf));
}

/** A task with a try left gets a fresh run. Any other is given up, and blocks its dependants. */
export function setBack(
  run: Run,
  index: number,
  status: "failed" | "left-out",
  message: string,
  mayRetry = true,
): void {
  const batch = batchOf(run);
  const isExplained = having(batch, "failed", "left-out").length < MOST_EXPLAINED;
  updateTasks(run, [index], { status, why: isExplained ? oneLine(message, WHY_CHARS) : undefined });
  if (mayRetry && taskAt(run, index).runs.length <= batch.retries.length)
    updateTasks(run, [index], { status: "pending", isRetry: true });
  else updateTasks(run, dependantsOf(batch, index), { status: "blocked" });
}
