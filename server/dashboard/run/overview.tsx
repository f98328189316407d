import type { VNode } from "preact";
import { isAboutChecks } from "../../../schemas/pipeline-rules.ts";
import type { RunDetail } from "../../../schemas/views/detail.ts";
import type { RunView } from "../../../schemas/views/run.ts";
import { Timeline } from "../charts/timeline.tsx";
import { CheckSummary } from "../checks/checks-tab.tsx";
import { FindingList } from "../diff/finding.tsx";
import { isOver } from "../runs/standing.ts";
import { runHref } from "../shell/route.ts";
import { Fold } from "../ui/fold.tsx";
import { shortCommit } from "../ui/format.ts";
import { Card, Facts, useSome } from "../ui/layout.tsx";
import { Note } from "../ui/states.tsx";
import { LongText, Text } from "../ui/text.tsx";
import { Progress } from "./progress.tsx";
import { Report } from "./report.tsx";
import { Rollout } from "./rollout.tsx";
import { Spend } from "./spend.tsx";
import { Tasks } from "./tasks.tsx";

export function Overview({ detail }: { detail: RunDetail }): VNode {
  const { run, findings, task, plan } = detail;
  return (
    <div class="columns">
      <div class="stack">
        {leadsWithReport(run) && <Report run={run.id} />}
        <Progress detail={detail} />
        {run.release && <Rollout release={run.release} />}
        {run.tasks && <Tasks tasks={run.tasks} run={run} />}
        {detail.timeline.length > 0 && <Timeline run={run} spans={detail.timeline} />}
        {findings.length > 0 && (
          <Card title="Findings" flush aside={<a href={runHref(run.id, "changes")}>See them in the diff</a>}>
            <FindingList findings={findings} />
          </Card>
        )}
        {detail.notices.length > 0 && <Notices notices={detail.notices} />}
        <Card title="Task">
          <LongText prose>{task || run.title}</LongText>
          {plan && (
            <Fold summary="Plan">
              <LongText prose lines={200}>
                {plan}
              </LongText>
            </Fold>
          )}
        </Card>
      </div>
      <div class="stack">
        <Spend detail={detail} />
        {run.checks.length > 0 && <CheckSummary run={run} />}
        <Card title="Details">
          <Facts
            of={{
              Branch: run.branch && <code>{run.branch}</code>,
              Base: <code>{shortCommit(run.base)}</code>,
              Head: <code>{shortCommit(run.head)}</code>,
              Risk: run.tier,
              Pool: run.pool,
              Priority: run.priority,
            }}
          />
        </Card>
      </div>
    </div>
  );
}

/** The report of an analysis, a plan or the like is what it has made. */
export function leadsWithReport(run: RunView): boolean {
  return isOver(run) && !isAboutChecks(run.pipeline) && !run.release;
}

function Notices({ notices }: { notices: string[] }): VNode {
  const [shown, more] = useSome(notices.toReversed(), 6);
  return (
    <Card title="Notices">
      {shown.map((notice) => (
        <Note key={notice} tone="plain">
          <Text prose>{notice}</Text>
        </Note>
      ))}
      {more}
    </Card>
  );
}
