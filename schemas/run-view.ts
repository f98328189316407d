import type { CheckResult } from "./check-result.ts";
import { isVerified } from "./check-rules.ts";
import { branchName } from "./names.ts";
import { hasEnded, type RunState } from "./run-state.ts";
import { type Usage, usdOf } from "./usage.ts";

/** A run as users and their programs see it. Fields may be added, and are never renamed or removed. */
export interface RunView
  extends Pick<
    RunState,
    | "id"
    | "title"
    | "status"
    | "reason"
    | "question"
    | "pipeline"
    | "base"
    | "head"
    | "stages"
    | "createdAt"
    | "endedAt"
  > {
  repository: string;
  branch: string | null;
  verified: boolean;
  pullRequest: null;
  checks: Pick<CheckResult, "name" | "status" | "commit" | "required" | "detail">[];
  findings: never[];
  children: string[];
  usage: Pick<Usage, "calls" | "inputTokens" | "cachedTokens" | "outputTokens"> & { usd: number | null };
}

export interface RunSnapshot {
  state: RunState;
  usage: Usage;
}

export function viewOf({ state, usage }: RunSnapshot): RunView {
  const { id, title, status, reason, question, pipeline, base, head, stages, createdAt, endedAt } = state;
  const { calls, inputTokens, cachedTokens, outputTokens } = usage;
  return {
    id,
    status,
    reason,
    question,
    pipeline,
    base,
    head,
    branch: state.delivered?.branch ?? (hasEnded(status) ? null : branchName(id)),
    verified: isVerified(state.checks, head),
    pullRequest: null,
    stages,
    checks: state.checks.map(({ name, status, commit, required, detail }) => ({
      name,
      status,
      commit,
      required,
      detail,
    })),
    findings: [],
    children: [],
    usage: { calls, inputTokens, cachedTokens, outputTokens, usd: usdOf(usage) },
    title,
    repository: state.repository.path,
    createdAt,
    endedAt,
  };
}
