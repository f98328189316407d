import type { BriefOf } from "../../schemas/brief.ts";
import { activities } from "../activities.ts";
import { consult } from "../assignments.ts";
import { together } from "../failure.ts";
import type { Run } from "../run.ts";

type Angle = BriefOf<"research">["angle"];

const ANGLES: Angle[] = ["code", "tests", "dependencies"];

export async function research(run: Run): Promise<void> {
  const notes = await together(ANGLES.map((angle) => explore(run, angle)));
  run.update({ papers: { ...run.state.papers, research: notes } });
}

async function explore(run: Run, angle: Angle): Promise<string> {
  const known = await activities.recallResearch(run.context, angle);
  if (known) return known;
  const job = { role: "explorer", agent: `explorer-${angle}`, key: angle };
  const { ref } = await consult(run, { ...job, brief: { kind: "research", angle } }, run.state.base);
  await activities.keepResearch(run.context, angle, ref);
  return ref;
}
