import type { RunState } from "../run-state.ts";
import { listSome, oneLine, plural } from "../text.ts";
import type { TaskView } from "../views/errands.ts";
import { having, SETBACKS } from "./progress.ts";
import type { Batch, TaskState } from "./state.ts";

const MOST_NAMED = 10;

const WORDS: Record<TaskState["status"], string> = {
  merged: "merged",
  finished: "waiting to be merged",
  running: "begun",
  pending: "not begun",
  failed: "failed",
  "left-out": "left out",
  blocked: "blocked",
};

export function tasksView({ batch }: RunState): TaskView[] | undefined {
  return batch?.tasks.map((task) => ({
    id: task.id,
    status: task.status,
    dependsOn: task.after.map((index) => batch.tasks[index]?.id ?? ""),
    run: task.runs.at(-1) ?? null,
    why: whyOf(batch, task) ?? null,
  }));
}

export function tasksLines(batch: Batch): string[] {
  return [tallyLine(batch), ...(batch.pr ? ["the report lists their pull requests"] : [])];
}

export function tallyLine(batch: Batch): string {
  const counts = Object.entries(WORDS).map(([status, words]) => [
    having(batch, status as TaskState["status"]).length,
    words,
  ]);
  return `${plural(batch.tasks.length, "task")}: ${counts
    .filter(([count]) => count)
    .map((pair) => pair.join(" "))
    .join(", ")}`;
}

/** The first of the tasks that did not ship. Those that are only blocked come last. */
export function setbackLines(batch: Batch): string[] {
  const tasks = SETBACKS.flatMap((status) => batch.tasks.filter((task) => task.status === status));
  const lines = tasks.slice(0, MOST_NAMED).map((task) => taskLine(batch, task));
  return tasks.length > lines.length ? [...lines, `and ${tasks.length - lines.length} more in the report`] : lines;
}

export function taskLine(batch: Batch, task: TaskState): string {
  const [run, why] = [task.runs.at(-1), whyOf(batch, task)];
  return oneLine(`Task ${task.id} ${WORDS[task.status]}${run ? ` (${run})` : ""}${why ? `: ${why}` : ""}`, 400);
}

export function whyOf({ tasks }: Batch, { status, after, why }: TaskState): string | undefined {
  if (status !== "blocked") return why;
  const missing = after.flatMap((index) => tasks[index] ?? []).filter((task) => SETBACKS.includes(task.status));
  return `It needs ${listSome(
    missing.map(({ id }) => id),
    5,
  )}.`;
}
