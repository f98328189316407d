import { activities } from "../activities.ts";
import type { Run } from "../run.ts";

export async function deliver(run: Run): Promise<void> {
  const { base, head, delivered } = run.state;
  if (head === base) return;
  run.update({ delivered: { branch: await activities.deliverBranch(run.context, delivered), commit: head } });
}
