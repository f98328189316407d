import type { Batch } from "../../schemas/batch/state.ts";
import { RETRIES, tasksOf } from "../../schemas/create/rules.ts";
import type { Creation } from "../../schemas/create/state.ts";
import { storeTasks } from "../batch/tasks.ts";
import type { Step } from "../step.ts";
import { blueprintOf } from "./records.ts";
import { withIssues } from "./remote.ts";

export interface Outset extends Pick<Creation, "features" | "passing"> {
  blueprint: string;
  /** There is none if every feature passes. */
  batch?: Batch;
  hasPages: boolean;
}

/** Makes a task of each feature that is left and, with a remote, an issue of each. */
export async function beginFeatures(
  step: Step,
  ref: string,
  { options, remote }: Pick<Creation, "options" | "remote">,
): Promise<Outset> {
  const found = await blueprintOf(step, ref);
  const blueprint = remote ? await withIssues(step, found, remote.key) : found;
  const { features } = blueprint;
  const tasks = tasksOf(blueprint);
  return {
    blueprint: await step.bus.blobs.putJson(step.run.id, blueprint),
    features: features.map(({ id }) => id),
    passing: features.filter(({ passes }) => passes).map(({ id }) => id),
    batch: tasks.length ? await storeTasks(step, tasks, { ...options, retries: RETRIES }) : undefined,
    hasPages: features.some(({ probe }) => probe),
  };
}
