import { digest } from "../infra/system/files.ts";
import type { BriefOf } from "../schemas/brief.ts";
import { Research } from "../schemas/results/inquiry.ts";
import type { Step } from "./step.ts";

export type Angle = BriefOf<"research">["angle"];

/** The angles to explore, each with the stored notes that any run has made of this tree from it. */
export function recallResearch(step: Step): Promise<{ angle: Angle; known: string | null }[]> {
  const angles: Angle[] = ["code", "tests", "dependencies", ...(step.config.webSearch ? (["web"] as const) : [])];
  const recall = async (angle: Angle): Promise<{ angle: Angle; known: string | null }> => {
    const notes = Research.safeParse(await step.bus.memos.get(await keyOf(step, angle))).data;
    return { angle, known: notes ? await step.bus.blobs.putJson(step.run.id, notes) : null };
  };
  return Promise.all(angles.map(recall));
}

export async function keepResearch(step: Step, angle: string, ref: string): Promise<void> {
  await step.bus.memos.put(await keyOf(step, angle), await step.result(ref, "research"));
}

async function keyOf(step: Step, angle: string): Promise<string> {
  const { base, repository } = step.run;
  const [tree, { prompt }] = await Promise.all([(await step.repository()).treeId(base), step.role("explorer")]);
  return `research.${digest(repository.id, repository.dir, tree, angle, prompt)}`;
}
