import { CancellationScope } from "@temporalio/workflow";
import type { StageName } from "../schemas/pipeline.ts";
import { delivers, isErrand } from "../schemas/pipeline-rules.ts";
import type { Reason, RunState } from "../schemas/run-state.ts";
import { ANALYSIS_STAGES } from "./analysis/stages.ts";
import { CREATE_STAGES } from "./create/stages.ts";
import { attestEnd, hasEvidence } from "./evidence.ts";
import { endingOf, failureOf, reasonOf } from "./failure.ts";
import { PLAN_STAGES } from "./plan/stages.ts";
import { RELEASE_STAGES } from "./release/stages.ts";
import { gainReview } from "./review/gain-review.ts";
import { approveChange, passGuard } from "./review/guard.ts";
import { closeFindings, fileDeferred } from "./review/ledger.ts";
import { REVIEW_STAGES } from "./review/stages.ts";
import { Run, type StageOutcome } from "./run.ts";
import { SPEC_STAGES } from "./spec/stages.ts";
import { accept } from "./stages/accept.ts";
import { batch } from "./stages/batch.ts";
import { build } from "./stages/build.ts";
import { deliver } from "./stages/deliver.ts";
import { design } from "./stages/design.ts";
import { diagnose } from "./stages/diagnose.ts";
import { docs } from "./stages/docs.ts";
import { follow } from "./stages/follow.ts";
import { implement } from "./stages/implement.ts";
import { intake } from "./stages/intake.ts";
import { learn, learnFromFailure } from "./stages/learn.ts";
import { patrol } from "./stages/patrol.ts";
import { plan } from "./stages/plan.ts";
import { propose } from "./stages/propose.ts";
import { research } from "./stages/research.ts";
import { review } from "./stages/review.ts";
import { simplify } from "./stages/simplify.ts";
import { triage } from "./stages/triage.ts";
import { isValidationStale, validate } from "./stages/validate.ts";
import { verify } from "./stages/verify.ts";
import { warm } from "./stages/warm.ts";

const STAGES: Record<StageName, (run: Run) => Promise<StageOutcome> | Promise<void>> = {
  ...{ intake, triage, research, diagnose, design, plan, accept, implement },
  ...{ verify, validate, review, simplify, docs, learn, deliver },
  ...{ propose, follow, patrol, build, warm, batch },
  ...RELEASE_STAGES,
  ...ANALYSIS_STAGES,
  ...REVIEW_STAGES,
  ...PLAN_STAGES,
  ...SPEC_STAGES,
  ...CREATE_STAGES,
};

const LAST_STAGES: StageName[] = ["deliver", "propose", "follow"];

/** Runs the stages that are not done yet. Whatever becomes of them, the work is delivered. Returns the last state. */
export async function run(state: RunState): Promise<RunState> {
  const run = new Run(state);
  let reason = await runAndDeliver(run);
  while (reason?.code === "lost" && run.goBack()) reason = await runAndDeliver(run);
  await CancellationScope.nonCancellable(async () => {
    if (reason) await failureOf(learnFromFailure(run));
    await run.end(reason);
  });
  return run.state;
}

async function runAndDeliver(run: Run): Promise<Reason | null> {
  if (run.state.pullRequest || !delivers(run.state)) return attestEnd(run, await failureOf(runRest(run)));
  const reason = await attestEnd(run, await failureOf(runStages(run)));
  const undelivered = await CancellationScope.nonCancellable(() => failureOf(runStage(run, "deliver")));
  if (reason || undelivered) return reason ?? undelivered;
  const rest = await failureOf(fileDeferred(run).then(() => runRest(run)));
  return run.state.settings.pr ? attestEnd(run, rest) : rest;
}

/** The stages that build no change of their own. Once there is a pull request, the work is delivered there. */
async function runRest(run: Run): Promise<void> {
  for (const { name, status } of run.state.stages) {
    if (status !== "pending" && status !== "running") continue;
    run.assertGoing();
    if (name === "deliver") run.markStage({ name, status: "done" });
    else await runStage(run, name);
  }
}

/** A stage may add stages or reopen earlier ones. Whatever ran, success needs a checked head and no blocking finding. */
async function runStages(run: Run): Promise<void> {
  do {
    for (let next = nextStage(run); next; next = nextStage(run)) {
      run.assertGoing();
      run.checkpoints.add(run.state);
      await runStage(run, next);
    }
  } while (!(await isFitToDeliver(run)));
}

/** If not, a review is due, or an approval has taken long enough for a probe to go stale. */
async function isFitToDeliver(run: Run): Promise<boolean> {
  // An errand that has set nothing up, or has changed nothing, has nothing to check.
  if (isErrand(run.state.pipeline) && (!run.state.environment || run.state.head === run.state.base)) return true;
  await passGuard(run);
  if (hasEvidence()) gainReview(run);
  if (run.statusOf("review") === "pending") return false;
  closeFindings(run, () => true, "No later stage took it up.");
  return Boolean(run.state.settings.pr) || !(await approveChange(run));
}

function nextStage(run: Run): StageName | undefined {
  const next = run.state.stages.find(
    ({ name, status }) => !LAST_STAGES.includes(name) && (status === "pending" || status === "running"),
  );
  return next?.name ?? (isValidationStale(run) ? "validate" : undefined);
}

async function runStage(run: Run, name: StageName): Promise<void> {
  try {
    if (!run.isContinued || run.statusOf(name) !== "running") run.markStage({ name, status: "running" });
    const outcome = await STAGES[name](run);
    if (run.statusOf(name) !== "running") return;
    run.markStage(outcome ? { name, status: "skipped", reason: outcome.skipped } : { name, status: "done" });
  } catch (error) {
    run.markStage({ name, status: endingOf(reasonOf(error)) });
    throw error;
  }
}
