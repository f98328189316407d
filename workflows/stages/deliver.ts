import type { Run } from "../run.ts";

export async function deliver(run: Run): Promise<void> {
  const { base, head } = run.state;
  if (head === base) return;
  run.update({ delivered: { ...(await run.steps.deliverBranch(run.context)), commit: head } });
}
