import { recordRun } from "../infra/bus/record.ts";
import { withHolds } from "../infra/system/holds.ts";
import { runActivity } from "../infra/temporal/activity.ts";
import type { EventBody } from "../schemas/event.ts";
import type { StepKind } from "../schemas/pool.ts";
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
import { place } from "./place.ts";
import { keepResearch, recallResearch } from "./research.ts";
import { Step, type WorkerParts } from "./step.ts";

const STEPS = {
  ...{ prepare, readProposal, rememberEnvironment, recallResearch, keepResearch, learn },
  ...{ runAgent, commitWork, mergePart, writeDecision, deliverBranch },
  ...{ checkCommands, tryTests, checkBase, checkHead, checkAffected, applyFixes },
};

/** The steps as a workflow calls them. */
export type Steps = {
  [Name in keyof typeof STEPS]: (typeof STEPS)[Name] extends (step: Step, ...args: infer Args) => infer Result
    ? (run: RunContext, ...args: Args) => Result
    : never;
};

export type LocalActivities = ReturnType<typeof createLocalActivities>;

type Work = (step: Step, ...args: never[]) => Promise<unknown>;
type Activity = (run: RunContext, ...args: never[]) => Promise<{ value: unknown; worker: string }>;

/** Each says which worker did it, so that the next can go there too. */
export function createSteps(worker: WorkerParts): Record<string, Activity> {
  const activityOf =
    (name: string, work: Work): Activity =>
    (run, ...args) =>
      runActivity((attempt) =>
        worker.telemetry.step(name, run.id, () =>
          withHolds(worker.home, async (holds) => ({
            value: await work(new Step(worker, run, attempt, holds), ...args),
            worker: worker.id,
          })),
        ),
      );
  return Object.fromEntries(Object.entries(STEPS).map(([name, work]) => [name, activityOf(name, work)]));
}

export function createLocalActivities(worker: WorkerParts) {
  return {
    record: (state: RunState, events: EventBody[]) => recordRun(worker.bus, state, events),
    place: (run: Pick<RunState, "id" | "pool">, kind: StepKind, warm: Record<string, string>) =>
      place(worker, run, kind, warm),
  };
}
