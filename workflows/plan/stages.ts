import type { Run, StageOutcome } from "../run.ts";
import { triage } from "../stages/triage.ts";

export const PLAN_STAGES = { admit, file };

/** A plan has no pipeline to choose, so triage is only there to keep the task within `PROJECT.md`. */
async function admit(run: Run): Promise<StageOutcome> {
  if (!run.state.settings.hasProject) return { skipped: "There is no PROJECT.md." };
  return void (await triage(run));
}

/** One at a time, as an issue names those that it depends on. */
async function file(run: Run): Promise<StageOutcome> {
  const { planning, papers } = run.state;
  if (!planning?.isFiling) return { skipped: "--file-issues was not given." };
  const items = planning.items ?? (await run.steps.listComponents(run.context, papers.plan as string));
  for (let { issues } = planning; issues.length < items.count; ) {
    run.assertGoing();
    issues = [...issues, await run.steps.fileItem(run.context, items.ref, issues)];
    run.update({ planning: { ...planning, items, issues } });
  }
  return undefined;
}
