import { freshBatch, taskFaults } from "../../schemas/batch/rules.ts";
import type { Batch, BatchOptions } from "../../schemas/batch/state.ts";
import type { Task } from "../../schemas/batch/task.ts";
import { RunFailure } from "../../schemas/failure.ts";
import type { Step } from "../step.ts";

/** A batch for the step's run to build, with no task begun. */
export async function storeTasks(
  { bus, run }: Step,
  tasks: Task[],
  options: Partial<BatchOptions> = {},
): Promise<Batch> {
  const faults = taskFaults(tasks);
  if (faults.length) throw new RunFailure("setup", faults.join("\n"));
  return freshBatch(await bus.blobs.putJson(run.id, tasks), tasks, options);
}
