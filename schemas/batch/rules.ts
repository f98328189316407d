import type { Batch, BatchOptions } from "./state.ts";
import type { Task } from "./task.ts";

export const MOST_TASKS = 2000;
export const USUAL_PARALLEL = 4;
export const MOST_PARALLEL = 64;

/** Why these tasks cannot be a batch: too many, an id twice, an unknown dependency, a cycle. */
export function taskFaults(tasks: Pick<Task, "id" | "dependsOn">[]): string[] {
  if (tasks.length === 0) return ["There is no task."];
  if (tasks.length > MOST_TASKS)
    return [`There are ${tasks.length} tasks, and a batch may have ${MOST_TASKS}. Split it.`];
  const positions = positionsOf(tasks);
  const faults = tasks.flatMap(({ id, dependsOn }, index) => [
    ...(positions.get(id) === index ? [] : [`Two tasks have the id "${id}".`]),
    ...dependsOn
      .filter((other) => !positions.has(other))
      .map((other) => `"${id}" depends on the unknown id "${other}".`),
  ]);
  const cycle = faults.length ? undefined : cycleIn(tasks);
  return cycle ? [`The dependencies form a cycle: ${cycle.join(" needs ")}.`] : faults;
}

export function freshBatch(list: string, tasks: Task[], options: Partial<BatchOptions>): Batch {
  const { parallel = USUAL_PARALLEL, pipeline = "auto", retries = [] } = options;
  const positions = positionsOf(tasks);
  const after = ({ dependsOn }: Task): number[] => [...new Set(dependsOn)].map((id) => positions.get(id) as number);
  return {
    ...{ list, parallel, pipeline, retries },
    tasks: tasks.map((task) => ({ id: task.id, after: after(task), status: "pending", runs: [] })),
  };
}

function positionsOf(tasks: { id: string }[]): Map<string, number> {
  return new Map(tasks.map(({ id }, index) => [id, index]));
}

function cycleIn(tasks: Pick<Task, "id" | "dependsOn">[]): string[] | undefined {
  const waiting = new Map(tasks.map(({ id, dependsOn }) => [id, dependsOn]));
  for (let before = -1; waiting.size !== before; ) {
    before = waiting.size;
    for (const [id, needs] of waiting) if (!needs.some((other) => waiting.has(other))) waiting.delete(id);
  }
  const path: string[] = [];
  let [id] = waiting.keys();
  for (; id !== undefined && !path.includes(id); id = waiting.get(id)?.find((other) => waiting.has(other)))
    path.push(id);
  return id === undefined ? undefined : [...path.slice(path.indexOf(id)), id];
}
