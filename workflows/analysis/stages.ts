import type { Move } from "../../schemas/analysis/state.ts";
import { consult } from "../assignments.ts";
import type { Run } from "../run.ts";
import { equip } from "../stages/equip.ts";
import { debate } from "./debate.ts";
import { advance, analysisOf, assertAnyHeard, hearAnalysts, hearExplorers } from "./panel.ts";

const ALONE: Move = { kind: "examine" };

export const ANALYSIS_STAGES = { equip, explore, examine, debate, synthesize };

async function explore(run: Run): Promise<void> {
  const { perspectives } = analysisOf(run);
  const heard = await hearExplorers(run, perspectives, ALONE);
  assertAnyHeard(heard);
  advance(run, { notes: heard.refs }, heard.gaps);
}

async function examine(run: Run): Promise<void> {
  const { perspectives, notes } = analysisOf(run);
  const heard = await hearAnalysts(run, perspectives, ALONE, notes);
  assertAnyHeard(heard);
  advance(run, { rounds: [{ move: ALONE, views: heard.refs }] }, heard.gaps);
}

/** What the analysts found is recorded first, so that the report has it even if the synthesizer fails. */
async function synthesize(run: Run): Promise<void> {
  const analysis = analysisOf(run);
  const { rounds, hasGoals = false } = analysis;
  const { gaps = [] } = run.state;
  advance(run, { record: (await run.steps.recordAnalysis(run.context, analysis, gaps)).record });
  const brief = { kind: "synthesize", hasGoals, rounds, gaps } as const;
  const { ref } = await consult(run, { role: "synthesizer", key: "synthesize", brief });
  const { record, outcome } = await run.steps.recordAnalysis(run.context, analysis, gaps, ref);
  advance(run, { record, outcome });
}
