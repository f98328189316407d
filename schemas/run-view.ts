import { analysisView } from "./analysis/wording.ts";
import { tasksView } from "./batch/wording.ts";
import type { CheckResult } from "./check-result.ts";
import { isUntested, isVerified } from "./check-rules.ts";
import { creationView } from "./create/wording.ts";
import { guardOf } from "./guard-rules.ts";
import { branchName } from "./names.ts";
import type { Part } from "./part.ts";
import { delivers } from "./pipeline-rules.ts";
import { planningView } from "./plan/wording.ts";
import { reviewView } from "./review/wording.ts";
import { hasEnded, hasStopped, type RunState } from "./run-state.ts";
import { specView } from "./spec/wording.ts";
import { type Usage, usdOf } from "./usage.ts";
import type { ComponentStatus, RunView } from "./views/run.ts";

export interface RunSnapshot {
  state: RunState;
  usage: Usage;
}

export function viewOf({ state, usage }: RunSnapshot): RunView {
  const { id, title, status, reason, question, pipeline, base, head, stages, createdAt, endedAt } = state;
  const { pullRequest: pull, issue } = state;
  return {
    id,
    status,
    reason: hasEnded(status) ? reason : null,
    question,
    pipeline,
    base,
    head,
    branch: state.delivered?.branch ?? pull?.branch ?? (hasEnded(status) || !delivers(state) ? null : branchName(id)),
    verified: isVerified(state.checks, head),
    untested: isUntested(state.checks),
    pullRequest: pull && { number: pull.number, url: pull.url, state: pull.state },
    issue: issue && { tracker: issue.tracker, key: issue.key, url: issue.url },
    stages,
    checks: state.checks.map(shownCheck),
    tier: state.survey?.risk?.tier ?? null,
    guard: guardOf(state),
    evidence: state.statements.map(({ envelope, ...shown }) => shown),
    findings: state.findings.map(({ topic, sources, claim, ...shown }) => shown),
    gaps: state.gaps,
    built: state.built,
    release: state.release,
    components: componentsOf(state).map((part) => ({ id: part.id, title: part.title, status: statusOf(part) })),
    agents: Object.values(state.agents).map(({ agent, role, finished }) => ({
      id: agent,
      role,
      working: !finished && !hasStopped(state),
    })),
    children: state.children ?? [],
    parent: state.settings.parent?.id ?? null,
    tasks: tasksView(state),
    analysis: analysisView(state),
    review: reviewView(state),
    planning: planningView(state),
    spec: specView(state),
    creation: creationView(state),
    usage: shownUsage(usage),
    priority: state.priority,
    pool: state.pool,
    title,
    repository: state.repository.path,
    createdAt,
    endedAt,
  };
}

export function shownUsage(usage: Usage): RunView["usage"] {
  const { calls, inputTokens, cachedTokens, outputTokens } = usage;
  return { calls, inputTokens, cachedTokens, outputTokens, usd: usdOf(usage) };
}

export function shownCheck({
  name,
  status,
  commit,
  required,
  detail,
  secrets,
}: CheckResult): RunView["checks"][number] {
  return { name, status, commit, required, detail, secrets };
}

export function componentsOf({ plan, build }: RunState): Part[] {
  return plan ? (build?.parts ?? plan.parts) : [];
}

export function statusOf({ setback, progress }: Part): ComponentStatus {
  return setback?.status ?? (progress === "done" ? "done" : "pending");
}
