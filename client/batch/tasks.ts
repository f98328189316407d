import { checkedTask, type NewRun } from "../../infra/config/new-run.ts";
import { assertRunnable } from "../../infra/config/run-settings.ts";
import { knownSecrets } from "../../infra/secrets/known.ts";
import { freshBatch, taskFaults } from "../../schemas/batch/rules.ts";
import type { BatchOptions } from "../../schemas/batch/state.ts";
import type { Task } from "../../schemas/batch/task.ts";
import { Refusal } from "../../schemas/failure.ts";
import { AUTO } from "../../schemas/pipeline-rules.ts";

const MOST_FAULTS = 10;

/** A new run that has these tasks as its batch, unless one of them could not run. */
export function withTasks<Planned extends NewRun>(
  planned: Planned,
  given: Task[],
  options: Partial<BatchOptions> = {},
): Planned {
  const faults = taskFaults(given);
  if (faults.length) throw new Refusal(faults.slice(0, MOST_FAULTS).join("\n"));
  for (const pipeline of new Set(given.map((task) => task.pipeline ?? options.pipeline ?? AUTO)))
    assertRunnable(pipeline, planned.state.settings, planned.charter);
  const tasks = given.map((task) => ({ ...task, task: knownSecrets.mask(checkedTask(task.task)) }));
  const store: NewRun["store"] = async (blobs, state) => ({
    ...((await planned.store?.(blobs, state)) ?? state),
    batch: freshBatch(await blobs.putJson(state.id, tasks), tasks, options),
  });
  return { ...planned, store };
}
