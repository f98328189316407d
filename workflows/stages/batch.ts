import { buildTasks, concludeBatch } from "../batch/build-tasks.ts";
import type { Run } from "../run.ts";

export async function batch(run: Run): Promise<void> {
  await buildTasks(run);
  await concludeBatch(run);
}
