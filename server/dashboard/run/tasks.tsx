import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { listSome } from "../../../schemas/text.ts";
import type { TaskView } from "../../../schemas/views/errands.ts";
import type { RunView } from "../../../schemas/views/run.ts";
import { useWhole } from "../data/whole.ts";
import { isOver } from "../runs/standing.ts";
import { runHref } from "../shell/route.ts";
import { Badge } from "../ui/badge.tsx";
import { count } from "../ui/format.ts";
import { Card } from "../ui/layout.tsx";
import { Link } from "../ui/link.tsx";
import { type Mark, markOf } from "../ui/marks.ts";
import { type Column, Table } from "../ui/table.tsx";
import { Text } from "../ui/text.tsx";

/** Those that call for attention first. */
const ORDER: TaskView["status"][] = ["failed", "left-out", "running", "finished", "blocked", "pending", "merged"];

const columnsFor = (batch: RunView): Column<TaskView>[] => [
  { title: "Status", cell: ({ status }) => <Badge {...taskMark(status, batch)} /> },
  { title: "Task", cell: ({ id }) => <Text>{id}</Text> },
  { title: "Run", cell: ({ run }) => run && <Link href={runHref(run)}>{run}</Link> },
  {
    ...{ title: "Note", kind: "wide" },
    cell: ({ why, dependsOn }) => (
      <Text prose>{why ?? (dependsOn.length ? `after ${listSome(dependsOn, 5)}` : "")}</Text>
    ),
  },
];

export function Tasks({ tasks, run }: { tasks: TaskView[]; run: RunView }): VNode {
  const [chosen, choose] = useState<TaskView["status"]>();
  const [words, setWords] = useState("");
  const groups = ORDER.map((status) => ({ status, tasks: tasks.filter((task) => task.status === status) }));
  const rows = groups
    .flatMap((group) => (group.status === (chosen ?? group.status) ? group.tasks : []))
    .filter(({ id }) => id.toLowerCase().includes(words.trim().toLowerCase()));
  return (
    <Card title="Tasks" flush aside={`${count(rows.length)} of ${count(tasks.length)}`}>
      {!useWhole() && (
        <div class="filters card-body">
          <div class="switch">
            <button type="button" aria-pressed={!chosen} onClick={() => choose(undefined)}>
              All
            </button>
            {groups.map(
              ({ status, tasks: { length } }) =>
                (length > 0 || status === chosen) && (
                  <button key={status} type="button" aria-pressed={status === chosen} onClick={() => choose(status)}>
                    {taskMark(status, run).label} <span class="muted">{count(length)}</span>
                  </button>
                ),
            )}
          </div>
          <input
            type="search"
            aria-label="Search tasks"
            placeholder="Search tasks"
            onInput={({ currentTarget }) => setWords(currentTarget.value)}
          />
        </div>
      )}
      <Table label="Table of tasks" rows={rows} columns={columnsFor(run)} />
    </Card>
  );
}

export function taskMark(status: TaskView["status"], batch: RunView): Mark {
  if (status === "running" && (isOver(batch) || batch.status === "paused")) return markOf("begun");
  return status === "finished" ? markOf(status, "to be merged") : markOf(status);
}
