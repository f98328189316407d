import { runActivity } from "../infra/temporal/activity.ts";
import type { EventBody } from "../schemas/event.ts";
import type { RunContext, RunState } from "../schemas/run-state.ts";
import { runAgent } from "./agent/run-agent.ts";
import { applyFixes } from "./checks/apply-fixes.ts";
import { checkAffected, checkBase, checkHead } from "./checks/check.ts";
import { commitWork } from "./commit/commit-work.ts";
import { deliverBranch } from "./deliver.ts";
import { prepare, readProposal, rememberEnvironment } from "./environment.ts";
import { Step, type WorkerParts } from "./step.ts";

export type Activities = ReturnType<typeof createActivities>;

export function createActivities(worker: WorkerParts) {
  const activity =
    <Args extends unknown[], Result>(work: (step: Step, ...args: Args) => Promise<Result>) =>
    (run: RunContext, ...args: Args): Promise<Result> =>
      runActivity((attempt) => work(new Step(worker, run, attempt), ...args));

  return {
    prepare: activity(prepare),
    readProposal: activity(readProposal),
    rememberEnvironment: activity(rememberEnvironment),
    runAgent: activity(runAgent),
    commitWork: activity(commitWork),
    checkBase: activity(checkBase),
    checkHead: activity(checkHead),
    checkAffected: activity(checkAffected),
    applyFixes: activity(applyFixes),
    deliverBranch: activity(deliverBranch),
    record: (state: RunState, events: EventBody[]): Promise<void> => record(worker, state, events),
  };
}

/** The state is stored before it is announced, so that whoever hears of a change finds it. */
async function record({ bus }: WorkerParts, state: RunState, events: EventBody[]): Promise<void> {
  await bus.saveRun(state);
  for (const [index, event] of events.entries()) await bus.events.emit(state.id, event, `${state.step}.${index}`);
}
