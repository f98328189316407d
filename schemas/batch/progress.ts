import type { Batch, TaskState } from "./state.ts";

type Status = TaskState["status"];

export const SETBACKS: Status[] = ["failed", "left-out", "blocked"];

export const MOST_MISHAPS = 8;

/** The positions of the tasks that have one of these statuses. */
export function having({ tasks }: Batch, ...statuses: Status[]): number[] {
  return tasks.flatMap(({ status }, index) => (statuses.includes(status) ? index : []));
}

/** The tasks to start now. One that waits to be merged keeps its place, so that none starts far behind the head. */
export function dueTasks(batch: Batch): number[] {
  const { tasks, parallel } = batch;
  const isReady = (index: number): boolean =>
    Boolean(tasks[index]?.after.every((it) => tasks[it]?.status === "merged"));
  const places = Math.max(0, parallel - having(batch, "running", "finished").length);
  return having(batch, "pending").filter(isReady).slice(0, places);
}

/** The tasks that a setback of this one keeps from starting. */
export function dependantsOf({ tasks }: Batch, index: number): number[] {
  const found = new Set([index]);
  for (const each of found)
    for (const [other, { after }] of tasks.entries()) if (after.includes(each)) found.add(other);
  return [...found].filter((each) => each !== index && tasks[each]?.status === "pending");
}

/** All that a task builds on, each after what it needs itself. */
export function foundationOf({ tasks }: Batch, index: number): number[] {
  const found = new Set<number>();
  const visit = (each: number): void => {
    for (const needed of tasks[each]?.after ?? []) if (!found.has(needed)) visit(needed);
    found.add(each);
  };
  visit(index);
  return [...found].slice(0, -1);
}

/** A resume goes on with the tasks that were cut short. If the batch had given up, all that did not ship get another go. */
export function reopened(batch: Batch): Batch {
  const hadGivenUp = isOver(batch) || batch.mishaps >= MOST_MISHAPS;
  const again: Status[] = ["running", ...(hadGivenUp ? SETBACKS : [])];
  return {
    ...batch,
    round: batch.round + Number(hadGivenUp),
    mishaps: 0,
    tasks: batch.tasks.map((task) =>
      again.includes(task.status) ? { ...task, status: "pending", why: undefined } : task,
    ),
  };
}

export function isOver(batch: Batch): boolean {
  return having(batch, "pending", "running", "finished").length === 0 && batch.unheralded === undefined;
}

/** Whether any task has yet to ship. */
export function isBuilding(batch: Batch | undefined): batch is Batch {
  return Boolean(batch?.tasks.some(({ status }) => status !== "merged"));
}

/** The runs that are at work or wait for their turn to go on, and those of the tasks that have one of the `other` statuses. */
export function openRuns(batch: Batch | undefined, ...other: Status[]): string[] {
  const isOpen = ({ status, isRetry }: TaskState): boolean =>
    !isRetry && ["running", "pending", ...other].includes(status);
  return batch?.tasks.filter(isOpen).flatMap(({ runs }) => runs.slice(-1)) ?? [];
}
