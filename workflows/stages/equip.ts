import type { Run, StageOutcome } from "../run.ts";

/** Sets the repository up for agents that only read, so that they can try things. If that fails, they do without. */
export async function equip(run: Run): Promise<StageOutcome> {
  if (run.state.analysis?.depth === "quick") return { skipped: "A quick analysis only reads." };
  const prepared = await run.steps.prepareToRead(run.context);
  if ("environment" in prepared) return void run.update(prepared);
  const text = `Set-up failed, so the agents work with no dependency installed: ${prepared.failure}.`;
  run.update({ gaps: [text] }, { type: "notice", text });
  return { skipped: "Set-up failed." };
}
