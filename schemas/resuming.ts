import type { AgentState } from "./brief.ts";
import type { Part } from "./part.ts";
import type { Stage, StageName } from "./pipeline.ts";
import { NOT_REACHED } from "./pipeline-rules.ts";
import type { RunState, Settings } from "./run-state.ts";
import type { Committed } from "./work.ts";

const REWORKED: StageName[] = ["implement", "verify", "validate", "review", "docs", "learn"];

/** The state that a stopped run goes on from. Finished stages stay finished, but there will be more to deliver. */
export function resumed(state: RunState, settings: Settings): RunState {
  const isFinished = ({ name, status, reason }: Stage): boolean =>
    name !== "deliver" && (status === "done" || (status === "skipped" && Boolean(reason) && reason !== NOT_REACHED));
  return {
    ...state,
    attempt: state.attempt + 1,
    step: state.step + 1,
    status: "running",
    reason: null,
    question: null,
    isPausing: false,
    endedAt: null,
    settings,
    stages: state.stages.map((stage) => (isFinished(stage) ? stage : { name: stage.name, status: "pending" })),
  };
}

/** The run goes on from a person's commits. They are checked, and a review weighs them against the open findings. */
export function withOwnCommits(state: RunState, own: Committed, paths: string[]): RunState {
  const { build, findings, unplanned } = state;
  const claim = { outcome: "fixed", note: "A person has changed the branch by hand." } as const;
  const afresh = (part: Part): Part => {
    if (part.progress !== "done") return { ...part, start: undefined, head: undefined, progress: "pending" };
    return build?.merged.includes(part.id) ? { ...part, start: own.head, ...own } : part;
  };
  return {
    ...state,
    ...own,
    pinned: own.head,
    stages: reopened(state, ["verify"]),
    build: build && { ...build, foundation: own, parts: build.parts.map(afresh), mayBeEmpty: true },
    findings: findings.map((finding) =>
      finding.status === "open" && finding.topic !== "plan" ? { ...finding, claim } : finding,
    ),
    reviews: notMending(state.reviews),
    unplanned: [...new Set([...unplanned, ...paths])],
  };
}

/** The change as it stands is reworked, in new commits. */
export function revised(state: RunState, wish: string): RunState {
  const { docs: _, ...reviews } = state.reviews;
  return {
    ...state,
    revision: wish,
    guidance: [...state.guidance, `After seeing the change, they asked for this: ${wish}`],
    pinned: state.head,
    frozen: [],
    stages: reopened(state, REWORKED),
    reviews: notMending(reviews),
  };
}

/**
 * The run is again as it was `then`, because what came of it since is `lost` in part. What a person has said stays.
 * Agents keep their rounds, so each takes up its journal wherever that ends, and is paid only for what is missing.
 */
export function wentBack(now: RunState, then: RunState, lost: string[]): RunState {
  const again = (agent: AgentState): AgentState => {
    const before = then.agents[agent.agent];
    if (before?.finished && before.round === agent.round) return before;
    const unfinished = { ...agent, finished: false, commit: undefined, ref: before?.ref };
    return mentionsAny(unfinished, lost) ? { ...unfinished, from: "" } : unfinished;
  };
  const { step, settings, guidance, priority, isPausing } = now;
  const agents = Object.fromEntries(Object.values(now.agents).map((agent) => [agent.agent, again(agent)]));
  return { ...then, step, settings, guidance, priority, isPausing, agents };
}

export function mentionsAny(value: unknown, names: string[]): boolean {
  const json = JSON.stringify(value);
  return names.some((name) => json.includes(name));
}

function reopened({ stages, settings }: RunState, names: StageName[]): Stage[] {
  const isDropped = ({ name, status }: Stage): boolean => status === "skipped" && settings.skip.includes(name);
  return stages.map((stage) =>
    names.includes(stage.name) && !isDropped(stage) ? { name: stage.name, status: "pending" } : stage,
  );
}

function notMending(reviews: RunState["reviews"]): RunState["reviews"] {
  return Object.fromEntries(
    Object.entries(reviews).map(([topic, progress]) => [topic, { ...progress, isMending: false }]),
  );
}
