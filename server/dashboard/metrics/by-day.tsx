import type { VNode } from "preact";
import { capitalised } from "../../../schemas/text.ts";
import type { Metrics, NamedGroup } from "../../../schemas/views/metrics.ts";
import { Columns, type Stack } from "../charts/columns.tsx";
import { Fold } from "../ui/fold.tsx";
import { count, usd } from "../ui/format.ts";
import { Card } from "../ui/layout.tsx";
import { type Column, Table } from "../ui/table.tsx";

const DAY_MS = 86_400_000;
const OUTCOMES = ["done", "failed", "cancelled", "open"] as const;

const COLUMNS: Column<NamedGroup>[] = [
  { title: "Day (UTC)", kind: "wide", cell: ({ name }) => name },
  ...OUTCOMES.map(
    (outcome): Column<NamedGroup> => ({
      title: capitalised(outcome),
      kind: "figure",
      cell: ({ runs }) => count(runs[outcome]),
    }),
  ),
  { title: "Cost", kind: "figure", cell: (day) => usd(day.usd) },
];

export function ByDay({ metrics }: { metrics: Metrics }): VNode {
  const stacksOf = (draw: (day: NamedGroup) => Omit<Stack, "label">): Stack[] =>
    datesOf(metrics).map((date) => {
      const day = metrics.byDay.find(({ name }) => name === date);
      const label = new Date(date).toLocaleDateString("en-US", { month: "short", day: "numeric", timeZone: "UTC" });
      return { label, ...(day ? draw(day) : { values: [], title: date }) };
    });
  const outcomes = stacksOf(({ name, runs }) => ({
    values: OUTCOMES.map((outcome) => runs[outcome]),
    title: `${name}: ${OUTCOMES.map((outcome) => `${runs[outcome]} ${outcome}`).join(", ")}`,
  }));
  const costs = stacksOf((day) => ({
    values: [day.usage.knownUsd],
    title: `${day.name}: ${usd(day.usd)}`,
    isUnknown: day.usd === null,
  }));
  return (
    <Card title="By day">
      <div class="chart-pair">
        <figure>
          <figcaption class="legend">
            <strong>Runs</strong>
            {OUTCOMES.map((outcome) => (
              <span key={outcome} class={`key is-${outcome}`}>
                {capitalised(outcome)}
              </span>
            ))}
          </figcaption>
          <Columns
            label="Runs by day. The figures follow."
            {...{ series: OUTCOMES.map((outcome) => `is-${outcome}`), stacks: outcomes, format: count, least: 2 }}
          />
        </figure>
        <figure>
          <figcaption class="legend">
            <strong>Cost</strong>
            {costs.some(({ isUnknown }) => isUnknown) && <span>? Some calls have no known price</span>}
          </figcaption>
          <Columns
            label="Cost by day. The figures follow."
            series={["is-cost"]}
            stacks={costs}
            format={usd}
            least={0.02}
          />
        </figure>
      </div>
      <Fold summary="The figures">
        <Table label="Figures by day" rows={metrics.byDay.toReversed()} columns={COLUMNS} />
      </Fold>
    </Card>
  );
}

function datesOf({ since, days }: Metrics): string[] {
  return Array.from({ length: days + 1 }, (_, day) =>
    new Date(Date.parse(since) + day * DAY_MS).toISOString().slice(0, 10),
  );
}
