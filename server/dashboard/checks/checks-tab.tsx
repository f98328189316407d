import type { VNode } from "preact";
import type { Guard } from "../../../schemas/guard.ts";
import type { RunDetail } from "../../../schemas/views/detail.ts";
import type { RunView } from "../../../schemas/views/run.ts";
import { checkMark } from "../runs/standing.ts";
import { runHref } from "../shell/route.ts";
import { Badge } from "../ui/badge.tsx";
import { Fold } from "../ui/fold.tsx";
import { shortCommit } from "../ui/format.ts";
import { Card } from "../ui/layout.tsx";
import { markOf } from "../ui/marks.ts";
import { Empty } from "../ui/states.tsx";
import { type Column, Table } from "../ui/table.tsx";
import { Text } from "../ui/text.tsx";
import { CheckOutput } from "./check-output.tsx";

type Check = RunView["checks"][number];

const GUARD_COLUMNS: Column<Guard["lines"][number]>[] = [
  { title: "Status", cell: ({ status }) => <Badge {...markOf(status)} /> },
  { title: "Line", cell: ({ name }) => name },
  {
    ...{ title: "Detail", kind: "wide" },
    cell: ({ detail, file, line }) => <Text>{file ? `${detail} (${file}${line ? `:${line}` : ""})` : detail}</Text>,
  },
];

export function ChecksTab({ detail: { run, baseline } }: { detail: RunDetail }): VNode {
  return (
    <>
      <Card title="Checks of the change" flush aside={<code>head {shortCommit(run.head)}</code>}>
        {run.checks.length === 0 && <Empty icon="shield" title="No check has run, so nothing is verified" />}
        {run.checks.map((check) => (
          <CheckRow key={check.name} run={run} check={check} />
        ))}
      </Card>
      {run.guard && (
        <Card title="Guard" flush aside={<Badge {...markOf(run.guard.verdict)} />}>
          <Table label="Lines of the guard" rows={run.guard.lines} columns={GUARD_COLUMNS} />
        </Card>
      )}
      {baseline.length > 0 && (
        <Card title="Before the change" flush aside={<code>base {shortCommit(run.base)}</code>}>
          {baseline.map((check) => (
            <CheckRow key={check.name} run={run} check={check} onBase />
          ))}
        </Card>
      )}
    </>
  );
}

export function CheckSummary({ run }: { run: RunView }): VNode {
  return (
    <Card title="Checks" aside={<a href={runHref(run.id, "checks")}>See the output</a>}>
      <ul class="check-summary">
        {run.checks.map((check) => (
          <li key={check.name}>
            <span>
              <Text>{check.name}</Text>
            </span>
            {check.commit !== run.head && <small>not on the head</small>}
            <Badge {...checkMark(check, run.head)} />
          </li>
        ))}
      </ul>
    </Card>
  );
}

function CheckRow({ run, check, onBase }: { run: RunView; check: Check; onBase?: boolean }): VNode {
  const { name, status, commit, required, detail } = check;
  const summary = (
    <>
      <span class="check-status">
        <Badge {...checkMark(check, onBase ? commit : run.head)} />
      </span>
      <strong>
        <Text>{name}</Text>
      </strong>
      <span class="check-detail muted">
        <Text>{detail}</Text>
      </span>
      {!required && <small>optional</small>}
      {!onBase && commit !== run.head && (
        <Badge tone="warn" icon="warning" label={`on ${shortCommit(commit)}, not the head`} />
      )}
    </>
  );
  return (
    <div class="check">
      <Fold summary={summary} isOpenAtFirst={!onBase && markOf(status).tone === "bad"}>
        <CheckOutput run={run.id} check={check} onBase={onBase} />
      </Fold>
    </div>
  );
}
