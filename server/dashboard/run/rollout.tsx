import type { VNode } from "preact";
import type { Release, UnitProgress } from "../../../schemas/release.ts";
import { Badge } from "../ui/badge.tsx";
import { Bar, Card } from "../ui/layout.tsx";
import { markOf } from "../ui/marks.ts";
import { type Column, Table } from "../ui/table.tsx";

const COLUMNS: Column<UnitProgress>[] = [
  { title: "Status", cell: ({ status }) => <Badge {...markOf(status)} /> },
  { title: "Unit", cell: ({ name }) => name },
  { title: "Strategy", cell: ({ strategy }) => strategy },
  {
    ...{ title: "Traffic on the new version", kind: "wide" },
    cell: ({ percent }) =>
      percent !== null && (
        <span class="barred">
          {percent}% <Bar share={percent / 100} />
        </span>
      ),
  },
];

export function Rollout({ release: { environment, status, units } }: { release: Release }): VNode {
  return (
    <Card title={`Release to ${environment}`} flush aside={<Badge {...markOf(status)} />}>
      <Table label="Table of units" rows={units} columns={COLUMNS} />
    </Card>
  );
}
