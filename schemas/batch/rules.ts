import type { Repository, RunContext, RunState } from "../run-state.ts";
import type { Batch, BatchOptions } from "./state.ts";
import type { Task } from "./task.ts";

export const MOST_TASKS = 2000;
const MOST_DEPENDENCIES = 20_000;
export const USUAL_PARALLEL = 4;
export const MOST_PARALLEL = 64;

/** Why these tasks cannot be a batch: too many, an id twice, an unknown dependency, a cycle. */
export function taskFaults(tasks: Pick<Task, "id" | "dependsOn">[]): string[] {
  if (tasks.length === 0) return ["There is no task."];
  if (tasks.length > MOST_TASKS)
    return [`There are ${tasks.length} tasks, and a batch may have ${MOST_TASKS}. Split it.`];
  if (tasks.reduce((sum, { dependsOn }) => sum + dependsOn.length, 0) > MOST_DEPENDENCIES)
    return [`A batch may have ${MOST_DEPENDENCIES} dependencies in all. Leave out those that follow from others.`];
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
  const { parallel = USUAL_PARALLEL, pipeline = "auto", retries = [], pr } = options;
  const positions = positionsOf(tasks);
  const after = ({ dependsOn }: Task): number[] => [...new Set(dependsOn)].map((id) => positions.get(id) as number);
  return {
    ...{ list, parallel, pipeline, retries, pr, round: 0, mishaps: 0 },
    tasks: tasks.map((task) => ({ id: task.id, after: after(task), status: "pending", runs: [] })),
  };
}

/** The repository of a run, for work whose base is one of that run's commits. */
export function stemmed({ id, base, repository }: RunContext): Repository {
  return { ...repository, stem: repository.stem ?? { run: id, root: base } };
}

/** The run under whose id this one's commits are stored. */
export function commitOwnerOf({ id, repository }: Pick<RunContext, "id" | "repository">): string {
  return repository.stem?.run ?? id;
}

/** A pull request goes on to take in others' commits, which are no part of the task. */
export function changeOf({ base, head, pullRequest }: RunState): { base: string; head: string } {
  return pullRequest?.opened ?? { base, head };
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
