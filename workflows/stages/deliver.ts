import { commitOwnerOf } from "../../schemas/batch/rules.ts";
import { Lost } from "../../schemas/failure.ts";
import { isStored } from "../local-activities.ts";
import type { Run } from "../run.ts";

export async function deliver(run: Run): Promise<void> {
  const { base, head, review } = run.state;
  // The commit under review is not the run's own work, so without a fix there is nothing to deliver.
  if (head === base || head === review?.commit) return;
  run.update({ delivered: { ...(await run.steps.deliverBranch(run.context)), commit: head } });
  // This shares a task with the run's end. If a power cut has Temporal redo that, it may have taken the head too.
  if (await isStored(commitOwnerOf(run.state), head)) return;
  run.checkpoints.noteLoss(head);
  throw new Lost(head);
}
