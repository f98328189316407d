import type { VNode } from "preact";
import { plural } from "../../../schemas/text.ts";
import type { RunView } from "../../../schemas/views/run.ts";
import { runHref } from "../shell/route.ts";
import { Badge } from "../ui/badge.tsx";
import { duration, folderName, usd } from "../ui/format.ts";
import { markOf } from "../ui/marks.ts";
import { Empty } from "../ui/states.tsx";
import { Text } from "../ui/text.tsx";
import { Ago } from "../ui/time.tsx";
import { stageStatus, standingOf } from "./standing.ts";

export function RunList({ runs }: { runs: RunView[] }): VNode {
  return (
    <ul class="run-list">
      {runs.map((run) => (
        <li key={run.id}>
          <RunRow run={run} />
        </li>
      ))}
    </ul>
  );
}

export function NoRuns(): VNode {
  return (
    <Empty icon="list" title="There are no runs yet">
      Those that start here or with <code>waggle run "TASK"</code> appear at once.
    </Empty>
  );
}

function RunRow({ run }: { run: RunView }): VNode {
  return (
    <a class="run-row" href={runHref(run.id)}>
      <span class="run-status">
        <Badge {...standingOf(run)} />
      </span>
      <span class="run-name">
        <strong>
          <Text prose>{run.title}</Text>
        </strong>
        <small>
          <Text>{`${folderName(run.repository)} · ${run.pipeline} · ${run.id}`}</Text>
        </small>
      </span>
      <span class="run-progress">
        <span class="segments" aria-hidden="true">
          {run.stages.map((stage) => {
            const status = stageStatus(run, stage);
            return <span key={stage.name} class={`is-${status} tone-${markOf(status).tone}`} />;
          })}
        </span>
        <small>{progressOf(run)}</small>
      </span>
      <span class={run.usage.usd === null ? "run-cost muted" : "run-cost"}>
        <span class="unseen">Cost </span>
        {usd(run.usage.usd)}
      </span>
      <span class="run-age muted">
        <span class="unseen">Started </span>
        <Ago time={run.createdAt} />
      </span>
    </a>
  );
}

function progressOf(run: RunView): string {
  const { status, reason, stages, agents, tasks, findings, pullRequest, createdAt, endedAt } = run;
  const working = status === "running" ? agents.filter((agent) => agent.working).length : 0;
  const open = findings.filter((finding) => finding.status === "open").length;
  const stage = stages.find((each) => !["done", "skipped"].includes(each.status))?.name;
  const parts = [
    status === "failed" ? `reason: ${reason?.code}` : status !== "done" && stage,
    tasks && `${tasks.filter((task) => task.status === "merged").length}/${tasks.length} merged`,
    working > 0 && plural(working, "agent"),
    open > 0 && plural(open, "open finding"),
    pullRequest && `PR ${pullRequest.number} ${pullRequest.state}`,
  ];
  const tookMs = endedAt && Date.parse(endedAt) - Date.parse(createdAt);
  return parts.filter(Boolean).join(" · ") || (tookMs ? `took ${duration(tookMs)}` : "");
}
