import { CancellationScope } from "@temporalio/workflow";
import type { StageName } from "../schemas/pipeline.ts";
import type { Reason, RunState } from "../schemas/run-state.ts";
import { endingOf, reasonOf } from "./failure.ts";
import { Run } from "./run.ts";
import { deliver } from "./stages/deliver.ts";
import { implement } from "./stages/implement.ts";
import { intake } from "./stages/intake.ts";
import { verify } from "./stages/verify.ts";

const STAGES: Record<StageName, (run: Run) => Promise<void>> = { intake, implement, verify, deliver };

/** Runs the stages that are not done yet. Whatever becomes of them, the work is delivered. */
export async function run(state: RunState): Promise<void> {
  const run = new Run(state);
  let reason: Reason | null = null;
  for (const { name, status } of state.stages) {
    if (name !== "deliver" && status !== "done") reason ??= await runStage(run, name);
  }
  await CancellationScope.nonCancellable(async () => {
    const undelivered = await runStage(run, "deliver");
    await run.end(reason ?? undelivered);
  });
}

async function runStage(run: Run, name: StageName): Promise<Reason | null> {
  let reason: Reason | null = null;
  try {
    run.markStage(name, "running");
    await STAGES[name](run);
  } catch (error) {
    reason = reasonOf(error);
  }
  run.markStage(name, endingOf(reason));
  return reason;
}
