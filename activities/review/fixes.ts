import { findingDetail } from "../../infra/bus/blobs.ts";
import type { Batch } from "../../schemas/batch/state.ts";
import type { Task } from "../../schemas/batch/task.ts";
import type { Finding } from "../../schemas/finding.ts";
import { oneLine, paragraphs } from "../../schemas/text.ts";
import { storeTasks } from "../batch/tasks.ts";
import type { Step } from "../step.ts";

/** A batch with one task for each finding, in their order. `round` counts the run's batches from 1. */
export async function storeFixes(step: Step, findings: Finding[], round: number): Promise<Batch> {
  const taskOf = async (finding: Finding): Promise<Task> => {
    const { id, title, severity, file, line, note } = finding;
    const task = paragraphs(
      `Fix: ${oneLine(title, 400)}`,
      `An audit has found this (${severity})${file ? ` in ${file}${line ? `:${line}` : ""}` : ""}. Mend it, and nothing else.`,
      await findingDetail(step.bus.blobs, finding),
      note,
    );
    return { id: round > 1 ? `${id}-${round}` : id, task, dependsOn: [] };
  };
  return storeTasks(step, await Promise.all(findings.map(taskOf)));
}
