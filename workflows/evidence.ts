import { CancellationScope, patched } from "@temporalio/workflow";
import type { Account } from "../activities/evidence/attest.ts";
import { RunFailure } from "../schemas/failure.ts";
import { isMechanical } from "../schemas/pipeline-rules.ts";
import type { Reason, RunState } from "../schemas/run-state.ts";
import type { Signed } from "../schemas/statement.ts";
import { endingOf, failureOf, isHalt, throwAny } from "./failure.ts";
import type { Run } from "./run.ts";

const PATIENCE = "10s";

/** A workflow that an earlier version began goes on without the guard and without evidence. */
export function hasEvidence(): boolean {
  return patched("evidence");
}

/** However a run ends, it signs that. Returns why it has stopped, which may now be that it could not. */
export async function attestEnd(run: Run, reason: Reason | null): Promise<Reason | null> {
  const isFollowing = Boolean(reason && (run.state.pullRequest || run.statusOf("propose") === endingOf(reason)));
  // What becomes of a pull request says nothing against a commit that has passed, unless a person has rejected it.
  if (isFollowing && statementOnHead(run) && reason?.code !== "rejected") return reason;
  // Its commits may have to come from a remote, which must not keep it from ending.
  const sign = (): Promise<void> =>
    isFollowing ? CancellationScope.withTimeout(PATIENCE, () => attest(run, reason)) : attest(run, reason);
  const unsigned = await CancellationScope.nonCancellable(() => failureOf(sign()));
  return reason ?? unsigned;
}

/**
 * Signs what is known of the head, unless that has been done. `reason` is why the run stops, if it does. Only
 * `enterprise`, and an errand whose product it is, fails for want of it.
 */
async function attest(run: Run, reason: Reason | null = null): Promise<void> {
  const status = endingOf(reason);
  const { head, base, statements = [] } = run.state;
  const hasMadeNothing = head === base && statements.length === 0;
  if (hasMadeNothing || status === "paused" || reason?.code === "lost" || !hasEvidence()) return;
  const sign = async (): Promise<void> => {
    const account = accountOf(run.state, { status, reason: reason?.code });
    const signed = await run.steps.attest(run.context, account);
    if (signed.digest !== statementOnHead(run)?.digest)
      run.update({ statements: [...account.statements.filter(({ kind }) => kind !== "run"), signed] });
  };
  demand(run, await failureOf(sign()), "signed");
}

/** Evidence goes ahead of its commit, so that the CI which the push starts finds it. */
export async function attestAndPush(run: Run): Promise<void> {
  await attest(run);
  const signed = statementOnHead(run);
  const refusal = signed && (await run.steps.pushEvidence(run.context, signed));
  if (refusal) demand(run, { code: "delivery", message: refusal }, "pushed");
}

function statementOnHead({ state: { statements = [], head } }: Run): Signed | undefined {
  return statements.find(({ kind, commit }) => kind === "run" && commit === head);
}

function demand(run: Run, failure: Reason | null, what: string): void {
  if (!failure) return;
  if (isHalt(failure)) throwAny([failure]);
  const text = `The evidence could not be ${what}. ${failure.message}`;
  if (run.state.pipeline === "enterprise" || isMechanical(run.state.pipeline)) throw new RunFailure(failure.code, text);
  run.notice(text);
}

function accountOf(state: RunState, outcome: Account["outcome"]): Account {
  const { pipeline, checks, survey, approved = [], statements = [] } = state;
  const reviewers = Object.values(state.agents).filter(({ brief, finished }) => brief.kind === "review" && finished);
  return {
    ...{ pipeline, outcome, checks, survey, approved, statements },
    at: new Date().toISOString(),
    reviews: reviewers.map(({ role, agent, from: commit }) => ({ role, agent, commit })),
    findings: state.findings.map(({ id, title, severity, status, kind }) => ({ id, title, severity, status, kind })),
  };
}
