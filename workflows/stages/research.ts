import type { Angle } from "../../activities/research.ts";
import { consult } from "../assignments.ts";
import { together } from "../failure.ts";
import type { Run } from "../run.ts";

export async function research(run: Run): Promise<void> {
  const angles = await run.steps.recallResearch(run.context);
  const notes = await together(angles.map(async ({ angle, known }) => known ?? explore(run, angle)));
  run.update({ papers: { ...run.state.papers, research: notes } });
}

async function explore(run: Run, angle: Angle): Promise<string> {
  const job = { role: "explorer", agent: `explorer-${angle}`, key: angle };
  const { ref } = await consult(run, { ...job, brief: { kind: "research", angle } }, run.state.base);
  await run.steps.keepResearch(run.context, angle, ref);
  return ref;
}
