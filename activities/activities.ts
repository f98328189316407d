import { recordRun } from "../infra/bus/record.ts";
import { runActivity } from "../infra/temporal/activity.ts";
import type { EventBody } from "../schemas/event.ts";
import type { RunContext, RunState } from "../schemas/run-state.ts";
import { runAgent } from "./agent/run-agent.ts";
import { applyFixes } from "./checks/apply-fixes.ts";
import { checkAffected, checkBase, checkCommands, checkHead } from "./checks/check.ts";
import { tryTests } from "./checks/try-tests.ts";
import { mergePart } from "./commit/combine.ts";
import { commitWork } from "./commit/commit-work.ts";
import { writeDecision } from "./commit/decision.ts";
import { deliverBranch } from "./deliver.ts";
import { prepare, readProposal, rememberEnvironment } from "./environment.ts";
import { learn } from "./learn.ts";
import { keepResearch, recallResearch } from "./research.ts";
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
    mergePart: activity(mergePart),
    writeDecision: activity(writeDecision),
    recallResearch: activity(recallResearch),
    keepResearch: activity(keepResearch),
    learn: activity(learn),
    checkCommands: activity(checkCommands),
    tryTests: activity(tryTests),
    checkBase: activity(checkBase),
    checkHead: activity(checkHead),
    checkAffected: activity(checkAffected),
    applyFixes: activity(applyFixes),
    deliverBranch: activity(deliverBranch),
    record: (state: RunState, events: EventBody[]): Promise<void> => recordRun(worker.bus, state, events),
  };
}
