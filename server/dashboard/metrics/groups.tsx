import type { VNode } from "preact";
import type { Group, NamedGroup } from "../../../schemas/views/metrics.ts";
import { compact, count, duration, percent, usd } from "../ui/format.ts";
import { Bar, Card } from "../ui/layout.tsx";
import { type Column, Table } from "../ui/table.tsx";
import { Text } from "../ui/text.tsx";

export function Groups({ title, groups }: { title: string; groups: NamedGroup[] }): VNode | null {
  if (groups.length === 0) return null;
  const dearest = Math.max(...groups.map((group) => group.usage.knownUsd));
  const figure = (name: string, cell: (group: NamedGroup) => string): Column<NamedGroup> => ({
    title: name,
    kind: "figure",
    cell,
  });
  const columns: Column<NamedGroup>[] = [
    { title, cell: ({ name }) => <Text>{name}</Text> },
    {
      ...{ title: "Cost", kind: "wide" },
      cell: (group) => (
        <span class="barred">
          <span>
            {usd(group.usd)}
            {group.usd === null && group.usage.knownUsd > 0 && <small> ≥ {usd(group.usage.knownUsd)}</small>}
          </span>
          <Bar share={group.usage.knownUsd / dearest} tone={group.usd === null ? "plain" : "accent"} />
        </span>
      ),
    },
    figure("Runs", (group) => count(runsOf(group))),
    figure("Done", ({ successRate }) => percent(successRate)),
    figure("Median run", ({ medianRunMs }) => duration(medianRunMs)),
    figure("Agent time", ({ agentMs }) => duration(agentMs)),
    figure("Calls", ({ usage }) => compact(usage.calls)),
    figure("Cache hits", ({ cacheHitRate }) => percent(cacheHitRate)),
  ];
  return (
    <div class="groups">
      <Card title={`By ${title.toLowerCase()}`} flush>
        <Table label={`Figures by ${title.toLowerCase()}`} rows={groups} columns={columns} />
      </Card>
    </div>
  );
}

export function runsOf({ runs }: Group): number {
  return runs.done + runs.failed + runs.cancelled + runs.open;
}
