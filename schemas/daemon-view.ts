import type { Ranked } from "./backlog.ts";
import { type Daemon, paceOf, scopeText } from "./daemon.ts";
import type { Lane } from "./lanes.ts";
import { hasEnded, type RunState } from "./run-state.ts";

export type DaemonView = ReturnType<typeof daemonView>;
export type TriageView = ReturnType<typeof triageView>;

/** A daemon as `--json` gives it. */
export function daemonView(daemon: Daemon, runs: RunState[]) {
  const { id, status, scope, pool, settings, startedAt, polls, polledAt, error, queued, tuning, problems } = daemon;
  return {
    ...{ id, status, watches: scopeText(scope), scope, label: settings.label, pool, ...paceOf(daemon) },
    ...{ startedAt, polls, polledAt, error, queued },
    runs: runs
      .filter((run) => !hasEnded(run.status))
      .map((run) => ({
        ...{ id: run.id, status: run.status },
        ...{ issue: run.issue?.key ?? null, pullRequest: run.pullRequest?.url ?? null },
      })),
    problems: problems.map(({ about, message }) => ({ about, message })),
    tuning: settings.selfTune ? tuning : null,
  };
}

/** A labelled issue as `--json` gives it. */
export function triageView({ issue, status, isBlocked, claim, score, parts, lane }: Ranked & { lane: Lane }) {
  return {
    ...{ issue: issue.key, title: issue.title, url: issue.url, score, parts },
    status: status === "queued" && isBlocked ? "blocked" : status,
    note: (status === "settled" && claim.settled?.why) || null,
    run: claim.run ?? null,
    ...{ pipeline: lane.pipeline, chosenBy: lane.why },
  };
}
