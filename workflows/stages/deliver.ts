import { activities } from "../activities.ts";
import type { Run } from "../run.ts";

export async function deliver(run: Run): Promise<void> {
  const { base, head } = run.state;
  if (head === base) return;
  run.update({ delivered: { branch: await activities.deliverBranch(run.context), commit: head } });
}
