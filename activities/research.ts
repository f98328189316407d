import { digest } from "../infra/system/files.ts";
import { Research } from "../schemas/results/inquiry.ts";
import type { Step } from "./step.ts";

/** What an explorer has found out about this tree from this angle in any run, as a stored result. */
export async function recallResearch(step: Step, angle: string): Promise<string | null> {
  const known = Research.safeParse(await step.bus.memos.get(await keyOf(step, angle))).data;
  return known ? step.bus.blobs.putJson(step.run.id, known) : null;
}

export async function keepResearch(step: Step, angle: string, ref: string): Promise<void> {
  await step.bus.memos.put(await keyOf(step, angle), await step.result(ref, "research"));
}

async function keyOf(step: Step, angle: string): Promise<string> {
  const { base, repository } = step.run;
  const [tree, { prompt }] = await Promise.all([(await step.repository()).treeId(base), step.role("explorer")]);
  return `research.${digest(repository.id, repository.dir, tree, angle, prompt)}`;
}
