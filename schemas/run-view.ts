import { type AnalysisView, analysisView } from "./analysis/wording.ts";
import { type TaskView, tasksView } from "./batch/wording.ts";
import type { AgentState } from "./brief.ts";
import type { CheckResult } from "./check-result.ts";
import { isVerified } from "./check-rules.ts";
import { type CreationView, creationView } from "./create/wording.ts";
import type { Finding } from "./finding.ts";
import type { Followed } from "./following.ts";
import type { Guard } from "./guard.ts";
import { guardOf } from "./guard-rules.ts";
import type { IssueRef } from "./issue.ts";
import { branchName } from "./names.ts";
import type { Part } from "./part.ts";
import { delivers } from "./pipeline-rules.ts";
import { type PlanningView, planningView } from "./plan/wording.ts";
import type { RiskTier } from "./policy.ts";
import { type AssessmentView, reviewView } from "./review/wording.ts";
import { hasEnded, hasStopped, type RunState } from "./run-state.ts";
import { type SpecView, specView } from "./spec/wording.ts";
import type { Signed } from "./statement.ts";
import { type Usage, usdOf } from "./usage.ts";

const HELPING_WRITERS = ["test-writer", "fixer", "docs-writer"];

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
    | "priority"
    | "pool"
    | "gaps"
    | "built"
    | "release"
    | "base"
    | "head"
    | "stages"
    | "createdAt"
    | "endedAt"
  > {
  repository: string;
  branch: string | null;
  verified: boolean;
  pullRequest: Pick<Followed, "number" | "url" | "state"> | null;
  issue: Omit<IssueRef, "site"> | null;
  checks: Pick<CheckResult, "name" | "status" | "commit" | "required" | "detail" | "secrets">[];
  /** The change's risk tier and the guard's word on it, once the head has been checked. */
  tier: RiskTier | null;
  guard: Guard | null;
  /** The signed statements, by their SHA-256. */
  evidence: Omit<Signed, "envelope">[];
  findings: Pick<Finding, "id" | "title" | "severity" | "status" | "kind" | "file" | "line" | "note" | "recurring">[];
  components: { id: string; title: string; status: ComponentStatus }[];
  agents: { id: string; role: string; working: boolean }[];
  children: string[];
  /** The batch that started it. */
  parent: string | null;
  tasks?: TaskView[];
  analysis?: AnalysisView;
  review?: AssessmentView;
  planning?: PlanningView;
  spec?: SpecView;
  creation?: CreationView;
  usage: Pick<Usage, "calls" | "inputTokens" | "cachedTokens" | "outputTokens"> & { usd: number | null };
}

type ComponentStatus = "pending" | "done" | "failed" | "blocked";

export interface RunSnapshot {
  state: RunState;
  usage: Usage;
}

export function viewOf({ state, usage }: RunSnapshot): RunView {
  const { id, title, status, reason, question, pipeline, base, head, stages, createdAt, endedAt } = state;
  const { pullRequest: pull, issue } = state;
  const { calls, inputTokens, cachedTokens, outputTokens } = usage;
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
    usage: { calls, inputTokens, cachedTokens, outputTokens, usd: usdOf(usage) },
    priority: state.priority,
    pool: state.pool,
    title,
    repository: state.repository.path,
    createdAt,
    endedAt,
  };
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

/** The agents whose work is in the change, and who have said something of it. */
export function writersOf({ agents, build }: RunState): (AgentState & { ref: string })[] {
  const isAuthor = ({ agent, role, commit, onto }: AgentState): boolean =>
    build?.parts.some((part) => part.agent === agent) ||
    (HELPING_WRITERS.includes(role) && Boolean(commit) && commit !== onto);
  return Object.values(agents).flatMap((agent) => (agent.ref && isAuthor(agent) ? { ...agent, ref: agent.ref } : []));
}
