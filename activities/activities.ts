import { setTimeout as sleep } from "node:timers/promises";
import { blobNames } from "../infra/bus/blobs.ts";
import { recordRun } from "../infra/bus/record.ts";
import { maskQuickly } from "../infra/secrets/secrets.ts";
import { withHolds } from "../infra/system/holds.ts";
import { runActivity } from "../infra/temporal/activity.ts";
import type { EventBody } from "../schemas/event.ts";
import { TrackerError } from "../schemas/failure.ts";
import type { StepKind } from "../schemas/pool.ts";
import { hasStopped, type RunContext, type RunState } from "../schemas/run-state.ts";
import { runAgent } from "./agent/run-agent.ts";
import { ANALYSIS_STEPS } from "./analysis/steps.ts";
import { BATCH_STEPS } from "./batch/steps.ts";
import { BUILD_STEPS } from "./build/steps.ts";
import { CACHE_STEPS } from "./cache/steps.ts";
import { applyFixes } from "./checks/apply-fixes.ts";
import { checkAffected, checkBase, checkCommands, checkHead } from "./checks/check.ts";
import { tryTests } from "./checks/try-tests.ts";
import { mergePart } from "./commit/combine.ts";
import { commitWork } from "./commit/commit-work.ts";
import { writeDecision } from "./commit/decision.ts";
import { CREATE_STEPS } from "./create/steps.ts";
import { pollDaemon } from "./daemon/poll.ts";
import { deliverBranch } from "./deliver.ts";
import { prepare, readProposal, rememberEnvironment } from "./environment.ts";
import { attest } from "./evidence/attest.ts";
import { pushEvidence } from "./evidence/push.ts";
import { fileFindings, fileIssue, fileTicket, tellIssue } from "./issues.ts";
import { learn } from "./learn.ts";
import { noteIssue } from "./patrol/casebook.ts";
import { gatherSuspicions } from "./patrol/gather.ts";
import { ruleOnSuspicions } from "./patrol/rulings.ts";
import { place } from "./place.ts";
import { PLAN_STEPS } from "./plan/steps.ts";
import { commitMerge, fetchHead, mergeBase, pushHead } from "./pull-request/branch.ts";
import { answerRemark, askForReviews, readFeedback, resolveThreads } from "./pull-request/feedback.ts";
import { lookAtDeployment, lookAtPull } from "./pull-request/look.ts";
import { checkPushRights, describePull, mergePull, openPull } from "./pull-request/pull.ts";
import { RELEASE_STEPS } from "./release/steps.ts";
import { keepResearch, recallResearch } from "./research.ts";
import { REVIEW_STEPS } from "./review/steps.ts";
import { SPEC_STEPS } from "./spec/steps.ts";
import { Step, type WorkerParts } from "./step.ts";

const HEARTBEAT_ANSWER_MS = 6000;

const STEPS = {
  ...{ prepare, readProposal, rememberEnvironment, recallResearch, keepResearch, learn },
  ...{ runAgent, commitWork, mergePart, writeDecision, deliverBranch, attest, pushEvidence },
  ...{ checkCommands, tryTests, checkBase, checkHead, checkAffected, applyFixes },
  ...{ tellIssue, fileIssue, fileTicket, fileFindings },
  ...{ checkPushRights, openPull, describePull, lookAtPull, readFeedback, answerRemark, askForReviews, resolveThreads },
  ...{ pushHead, fetchHead, mergeBase, commitMerge, mergePull, lookAtDeployment },
  ...{ gatherSuspicions, ruleOnSuspicions, noteIssue },
  ...BUILD_STEPS,
  ...CACHE_STEPS,
  ...BATCH_STEPS,
  ...RELEASE_STEPS,
  ...ANALYSIS_STEPS,
  ...REVIEW_STEPS,
  ...PLAN_STEPS,
  ...SPEC_STEPS,
  ...CREATE_STEPS,
};

/** The steps as a workflow calls them. */
export type Steps = {
  [Name in keyof typeof STEPS]: (typeof STEPS)[Name] extends (step: Step, ...args: infer Args) => infer Result
    ? (run: RunContext, ...args: Args) => Result
    : never;
};

export type LocalActivities = ReturnType<typeof createLocalActivities>;

export type DaemonActivities = ReturnType<typeof createDaemonActivities>;

type Work = (step: Step, ...args: never[]) => Promise<unknown>;
type Activity = (run: RunContext, ...args: never[]) => Promise<{ value: unknown; worker: string }>;

/** Each says which worker did it, so that the next can go there too. */
export function createSteps(worker: WorkerParts): Record<string, Activity> {
  const activityOf =
    (name: string, work: Work): Activity =>
    (run, ...args) =>
      runActivity((attempt) =>
        worker.telemetry.step(name, run.id, () =>
          withHolds(worker.home, async (holds) => {
            const step = new Step(worker, run, attempt, holds);
            await assertWanted(step);
            return { value: await work(step, ...args).catch((error) => explain(step, error)), worker: worker.id };
          }),
        ),
      );
  return Object.fromEntries(Object.entries(STEPS).map(([name, work]) => [name, activityOf(name, work)]));
}

/**
 * A worker that was frozen wakes up to steps that were given up long ago. If the run seems to be past this one, the
 * step waits for the answer to a heartbeat, which stops it. It goes on otherwise: Temporal may be redoing a lost end.
 */
async function assertWanted({ bus, run, attempt: { signal } }: Step): Promise<void> {
  const stored = await bus.runs.get(run.id);
  const isPast = stored && (stored.attempt > run.attempt || (stored.attempt === run.attempt && hasStopped(stored)));
  if (isPast) await sleep(HEARTBEAT_ANSWER_MS, undefined, { signal });
}

async function explain(step: Step, error: unknown): Promise<never> {
  // The message goes into the workflow's history. The stack, which repeats it, goes into the log.
  if (error instanceof Error && maskQuickly(error.message) !== error.message)
    Object.assign(error, { message: maskQuickly(error.message), stack: maskQuickly(error.stack ?? "") });
  if (error instanceof TrackerError && error.isPassing) await step.notice(`${error.message} The run waits.`);
  throw error;
}

export function createDaemonActivities(worker: WorkerParts) {
  return { pollDaemon: (id: string, pool: string) => pollDaemon(worker, id, pool) };
}

export function createLocalActivities(worker: WorkerParts) {
  return {
    record: (state: RunState, events: EventBody[]) => recordRun(worker.bus, state, events),
    isStored: async (keeper: string, commit: string) =>
      Boolean(await worker.bus.blobs.about(blobNames.bundle(keeper, commit))),
    place: (run: Pick<RunState, "id" | "pool">, kind: StepKind, warm: Record<string, string>) =>
      place(worker, run, kind, warm),
  };
}
