import { Lost } from "../../schemas/failure.ts";
import { isStored } from "../local-activities.ts";
import type { Run } from "../run.ts";

export async function deliver(run: Run): Promise<void> {
  const { id, base, head, repository, review } = run.state;
  if (head === base || head === review?.commit) return;
  run.update({ delivered: { ...(await run.steps.deliverBranch(run.context)), commit: head } });
  // This shares a task with the run's end. If a power cut has Temporal redo that, it may have taken the head too.
  if (await isStored(repository.stem?.run ?? id, head)) return;
  run.checkpoints.noteLoss(head);
  throw new Lost(head);
}
